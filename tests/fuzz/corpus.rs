//! The texts that mutation starts from, and the words that it puts into them.

use std::fs;
use std::path::Path;

pub(crate) struct Corpus {
    pub(crate) texts: Vec<String>,
    pub(crate) words: Vec<&'static str>,
}

/// Numbers at the edges of the integer types and of floats.
pub(crate) const NUMBERS: &str = "0 1 -1 2 3 37 255 256 65536 1114112 2147483647 -2147483648 \
    4294967295 4294967296 1000000000000 4611686018427387903 -4611686018427387904 \
    4611686018427387904 9223372036854775807 -9223372036854775808 18446744073709551615 \
    18446744073709551616 -340282366920938463463374607431768211456 0.0 -0.0 0.5 -1.5 1e308 \
    -1e308 5e-324 0.000000000000000000001";

pub(crate) const IMPORTED_UVL: &str =
    "features\n\tWheel {Price 2}\n\t\tor\n\t\t\tSpoke {Price 0.1}\n\t\t\tHub\nconstraints\n\t!Hub";

const UVL: [&str; 4] = [
    "imports\n ../part\nfeatures\n R\n  optional\n   Integer N {w 2}\n   Real X\n   String S {s 'a'}
   A cardinality [0..2] {w 1}\n    or\n     String T cardinality [1..*]\n     B {w 3}
   part.Wheel cardinality [2]\nconstraints\n N > 0 & N < 9 & floor(X) <= N / B.w\n avg(w) > 1 => B
 S == T | len(S) == 3 | T != S.s | S == 'b'\n part.Spoke <=> sum(N, X) * N > 2\n",
    "namespace Shop\ninclude\n  Boolean.group-cardinality\n  Arithmetic.*\nimports\n  part as front
  part\nfeatures\n  Bike {abstract}\n    mandatory\n      front.Wheel {Price 1}\n    [1..2]
      Bell {Price 4.5}\n      \"Rear light\" {Price 12, constraint \"Rear light\" => Dynamo}
      Dynamo {Price 20}\nconstraints\n  sum(Price) <= 35 // all\n  front.Spoke | !Bell\n",
    "features\n\tA {n 1, m {k [1, 'x', true], s \"é\"}, constraints [B | C, !D]}\n\t\talternative
\t\t\tB {n -3}\n\t\t\t\toptional\n\t\t\t\t\tBoolean E\n\t\t\tC {n 2.5}\n\t\t[2..*]\n\t\t\tD\n\t\t\tF
/* a\ncomment */\nconstraints\n\t(A & B) <=> !(C => E)\n\tB.n * 2 + C.n / 3 != floor(C.n) - 1
\tsum(A, n) * ceil(C.n) >= 4 * (B.n - 7)\n\tB.n == 3 | C.n < 1\n",
    IMPORTED_UVL,
];

/// Most lines hold whole elements, so that moving lines about leaves the XML well formed.
const FEATUREIDE: [&str; 2] = [
    r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<extendedFeatureModel chosenLayoutAlgorithm="1"><struct><and abstract="true" name="Bike">
<attribute name="Price" type="double" recursive="true" unit="EUR" value="1.0E2"/>
<description>Two &amp; a&#x20;half <![CDATA[<wheels>]]> "é" isn't</description>
<alt mandatory="true" name="Drive 1.5"><feature name="Belt"/><feature name="Chain"/></alt>
<or name="or"><graphics key="collapsed" value="false"/>
<feature hidden="true" name="Bell"><attribute name="Price" value="4.5"/></feature>
<feature name="&quot;Lamp"><attribute name="n" type="long" value="-3"/></feature>
</or>
</and></struct><!-- rules --><constraints>
<rule><description>Why</description><imp><var>Bell</var><not><var>Belt</var></not></imp></rule>
<rule><atmost1>
<var>Belt</var>
<conj><var>or</var><var>&quot;Lamp</var></conj>
<eq><var>Drive 1.5</var><disj/></eq>
</atmost1></rule>
</constraints><featureOrder userDefined="false"/></extendedFeatureModel>"#,
    r#"<!DOCTYPE featureModel><featureModel><properties/><struct><or name="A">
<feature name="B" coordinates="1, 2"/>
<and name="C"><feature mandatory="true" name="D"/></and>
</or></struct><constraints><rule><disj>
<var>B</var>
<not><var>D</var></not>
</disj></rule></constraints><comments><c>x</c></comments></featureModel>"#,
];

const DIMACS: [&str; 3] = [
    "c 1 Fast disk\nc 2$ Controller\nc helper variables from 3\np cnf 3 2\n-1 3 0\n-3 +2 0\n",
    "p cnf 4 3\nc 4 \"two\\nlines \\u00e9\"\nc 3 é\nc 2 é\n1 -2\n3 0 4 4 -4 0\n-1 0\n%\n0\n",
    "c 5 variables\np  cnf 5 4\n1 2 0\n-1 2 0\n-2 5 0\n3 -4 -5 0",
];

fn files(folder: &Path, extension: &str) -> Vec<String> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()).collect();
    paths.sort();
    let texts = paths.iter().flat_map(|path| match path.extension() {
        _ if path.is_dir() => files(path, extension),
        Some(own) if own == extension => vec![fs::read_to_string(path).unwrap()],
        _ => Vec::new(),
    });
    texts.collect()
}

impl Corpus {
    fn new(extension: &str, samples: &[&str], words: &'static str) -> Self {
        let found = ["examples", "tests"].map(|folder| files(Path::new(folder), extension));
        let samples = samples.iter().map(|&sample| sample.to_owned());
        Self {
            texts: found.into_iter().flatten().chain(samples).collect(),
            words: words.split_whitespace().chain(NUMBERS.split_whitespace()).collect(),
        }
    }

    pub(crate) fn cool() -> Self {
        let words = r#"nil t () "" "é" 'x :key &rest &key &optional ?x ? --> self . ~a/b `(,@x) #'car
            #\a #\space #(1) |a| $x (amb) (fail) (snapshot) (return) (init-amb) (retract-all) (run)
            (halt) (step) #xFF 1e999"#;
        Self::new("cool", &[], words)
    }

    pub(crate) fn uvl() -> Self {
        let words = "features constraints imports include namespace as main part or optional \
            cardinality [0..*] Integer Real String avg( len( 'a' ../ sum( floor( .. * / + - ! => <=> == A.n true /* */ //";
        Self::new("uvl", &UVL, words)
    }

    pub(crate) fn featureide() -> Self {
        let words = r#"<conj> </conj> <not> </not> <atmost1/> <imp/> <rule/> <var>A</var> <var/> &lt;
            &x; &#0; &#xD800; & <!-- --> <![CDATA[ ]]> <? ?> <!DOCTYPE [ name="" type="long" true"#;
        Self::new("xml", &FEATUREIDE, words)
    }

    pub(crate) fn dimacs() -> Self {
        Self::new("dimacs", &DIMACS, r#"p cnf c % $ - + -0 helper variables from "\ud800" \u"#)
    }

    pub(crate) fn ops5() -> Self {
        let words = r"--> ^ ^1 ^0 ^128 <x> << >> { } <> <=> <= - // \\ * nil inf |a| (genatom) (crlf)
            (accept) (acceptline) (cbind<x>) (halt) (run) (wm) (cs) (ppwm) substr tabto rjust litval
            compute bind modify remove build back matches excise openfile closefile default literal
            literalize vector-attribute external call pbreak pm watch strategy in out";
        Self::new("ops", &[], words)
    }
}

//! The analysis of a model, on request.

mod life;
mod places;
mod random;
mod wording;

use crate::client::{Editor, brief_range};
use serde_json::{Value, json};
use std::collections::HashMap;

/// The reply to an analysis, and the findings that the editor shows by then.
struct Analysed {
    summary: String,
    by_uri: HashMap<String, Vec<Value>>,
}

impl Editor {
    fn begin_analysis(&mut self, name: &str) -> i64 {
        let params = json!({"command": "cool.analyze", "arguments": [self.uri(name)]});
        self.request("workspace/executeCommand", params)
    }

    fn analyse(&mut self, name: &str) -> Analysed {
        let id = self.begin_analysis(name);
        let (response, by_uri) = self.findings_until(id);
        let summary = response["result"].as_str().unwrap_or_else(|| panic!("{response}")).into();
        Analysed { summary, by_uri }
    }

    /// Opens a document, and gives the findings in it.
    fn findings(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.open(name, text);
        self.analyse(name).by_uri.remove(&self.uri(name)).unwrap()
    }

    /// Reads all up to a response, and gives that with the last findings published for each file.
    fn findings_until(&mut self, id: i64) -> (Value, HashMap<String, Vec<Value>>) {
        let mut by_uri = HashMap::new();
        loop {
            let message =
                self.wait_for(|message| message.get("method").is_some() || message["id"] == id);
            if message.get("method").is_none() {
                return (message, by_uri);
            }
            if let Some(diagnostics) = message["params"]["diagnostics"].as_array() {
                let findings = diagnostics.iter().filter(|own| own["source"] == "cool analysis");
                let uri = message["params"]["uri"].as_str().unwrap();
                by_uri.insert(uri.to_owned(), findings.cloned().collect());
            }
        }
    }

    /// The findings that are published before the server answers a trivial request.
    fn findings_by_now(&mut self) -> HashMap<String, Vec<Value>> {
        let id =
            self.request("textDocument/codeLens", json!({"textDocument": {"uri": "none:none"}}));
        self.findings_until(id).1
    }
}

fn message(finding: &Value) -> &str {
    finding["message"].as_str().unwrap()
}

fn line_of(range: &Value) -> usize {
    range["start"]["line"].as_u64().unwrap() as usize
}

fn is_faded(finding: &Value) -> bool {
    finding["tags"] == json!([1])
}

fn related(finding: &Value) -> &[Value] {
    finding["relatedInformation"].as_array().map_or(&[], Vec::as_slice)
}

/// The text of a range, as an editor finds it: by UTF-16 units. Only its first line is given.
fn text_at(text: &str, range: &Value) -> String {
    let line = text.lines().nth(line_of(range)).unwrap_or_else(|| panic!("{}", brief_range(range)));
    let units: Vec<_> = line.encode_utf16().collect();
    let column = |end: &str| range[end]["character"].as_u64().unwrap() as usize;
    let end =
        if range["end"]["line"] == range["start"]["line"] { column("end") } else { units.len() };
    String::from_utf16(&units[column("start")..end]).unwrap()
}

/// Each finding as its kind, its line from 1, and the text that it marks.
fn marks(text: &str, findings: &[Value]) -> Vec<String> {
    let mark = |finding: &Value| {
        let (code, range) = (finding["code"].as_str().unwrap(), &finding["range"]);
        format!("{code} {} {}", line_of(range) + 1, text_at(text, range))
    };
    findings.iter().map(mark).collect()
}

//! Asking about a place in a text, which the text marks with `‸`.

use crate::client::{Editor, position};
use serde_json::{Value, json};

pub(crate) const VAN: &str = r#"
(def-catalogue Cell (lead :kwh 10 :maker acme) (lithium :kwh 40 :maker volta))
(def-class Battery ((cell :one-of Cell) (mass :range 1 90)))
(def-class Seat ((cover :one-of '(cloth |fake fur| 3))))
(def-class Vehicle ((wheels 4 :label "Wheels") (engine (new Battery))))
(def-class (Van (Vehicle))
  (; The pack under the floor.
   (battery :optional Battery)
   (seats :parts Seat 1 3)))
(def-method (honk Vehicle) (times) "Sounds the horn." (* times wheels))
(setq van (new Van))
"#;

pub(crate) const SHOP: &str = "\
imports
    parts.pay as pay
features
    Shop {abstract}
        mandatory
            // Lists the goods.
            Catalogue {Price 3, Weight 1}
                optional
                    \"Full text\"
            pay.Payment
        optional
            Integer Rooms
constraints
    \"Full text\" => pay.Card
    sum(Price) < 9 & Catalogue.Price > 1
";

pub(crate) const PAY: &str = "features\n\tPayment\n\t\tor\n\t\t\tCard\n\t\t\tCash\n";

/// The position at the end of a text whose lines end in `\n`.
pub(crate) fn end_of(text: &str) -> [u32; 2] {
    let last_line = text.rsplit('\n').next().unwrap();
    [text.matches('\n').count() as u32, last_line.encode_utf16().count() as u32]
}

impl Editor {
    /// Opens a marked text, and gives the parameters of a request at its mark.
    pub(crate) fn open_marked(&mut self, name: &str, marked: &str) -> Value {
        let (before, after) = marked.split_once('‸').expect("the text has no mark");
        self.open(name, &format!("{before}{after}"));
        json!({"textDocument": {"uri": self.uri(name)}, "position": position(end_of(before))})
    }

    pub(crate) fn ask_at(&mut self, feature: &str, name: &str, marked: &str) -> Value {
        let params = self.open_marked(name, marked);
        self.ask(&format!("textDocument/{feature}"), params)
    }
}

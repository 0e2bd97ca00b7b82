//! A component, as a short string of bytes.
//!
//! It begins with the variables, as runs of consecutive numbers. They are numbered so that those
//! which belong together are adjacent, so there are few runs. The rest is never read back: it only has
//! to differ wherever the counts may.

use crate::Prop;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(Box<[u8]>);

impl Key {
    pub(super) fn bytes(&self) -> usize {
        self.0.len()
    }

    pub(super) fn first(&self) -> Prop {
        self.variables().next().expect("a component has variables")
    }

    /// In rising order.
    pub(super) fn variables(&self) -> impl Iterator<Item = Prop> {
        let (mut bytes, mut end) = (self.0.iter(), 0);
        let mut read = move || {
            let mut number = 0;
            for (place, &byte) in bytes.by_ref().enumerate() {
                number |= usize::from(byte & 0x7f) << (7 * place);
                if byte < 0x80 {
                    break;
                }
            }
            number
        };
        let runs = std::iter::from_fn(move || {
            let length = Some(read()).filter(|&length| length > 0)?;
            end += read() + length;
            Some(end - length..end)
        });
        runs.flatten().map(Prop::from_index)
    }
}

#[derive(Debug, Default)]
pub(super) struct KeyWriter(Vec<u8>);

impl KeyWriter {
    /// Begins a key with these variables, which are in rising order.
    pub(super) fn variables(&mut self, variables: &[Prop]) {
        self.0.clear();
        let mut end = 0;
        for run in variables.chunk_by(|a, b| a.index() + 1 == b.index()) {
            self.number(run.len() as u128);
            self.number((run[0].index() - end) as u128);
            end = run[0].index() + run.len();
        }
        self.number(0);
    }

    /// Writes a set of numbers, which are in rising order.
    pub(super) fn set(&mut self, members: &[u32]) {
        self.number(members.len() as u128);
        let mut last = 0;
        for &member in members {
            self.number((member - std::mem::replace(&mut last, member)).into());
        }
    }

    /// Seven bits to a byte, the lowest first. The eighth says that more follow.
    #[inline]
    pub(super) fn number(&mut self, mut number: u128) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub(super) fn signed(&mut self, number: i128) {
        self.number(number.unsigned_abs() << 1 | u128::from(number < 0));
    }

    pub(super) fn finish(&self) -> Key {
        Key(self.0[..].into())
    }
}

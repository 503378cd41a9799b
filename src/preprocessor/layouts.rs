//! The pragmas that change the declarations after them.

use super::expand::hash_of;

/// The stack of `#pragma pack`, and that of the others.
#[derive(Clone, Default, PartialEq, Hash)]
pub struct Layouts {
    packing: Vec<u64>,
    others: Vec<u64>,
}

impl Layouts {
    /// `texts` are the words of any pragma, without brackets and commas.
    pub fn take_pragma(&mut self, texts: &[&[u8]]) {
        let Self { packing, others } = self;
        match texts[..] {
            // The last of the stack is the packing in force; an empty stack stands for the default.
            [b"pack"] if packing.len() <= 1 => packing.clear(),
            [b"pack", b"push", ..] => {
                let current = packing.pop().unwrap_or(0);
                packing.extend([current, if texts.len() == 2 { current } else { hash_of(&texts[2..]) }]);
            }
            [b"pack", b"pop"] => {
                if packing.len() > 1 {
                    packing.pop();
                }
                if packing[..] == [0] {
                    packing.clear();
                }
            }
            [b"pack", b"pop", ..] => packing.push(hash_of(texts)),
            [b"pack", ..] => {
                packing.pop();
                packing.push(hash_of(&texts[1..]));
            }
            [b"clang", b"attribute", .., b"pop"] | [b"ms_struct", b"off" | b"reset"] => drop(others.pop()),
            [b"clang", b"attribute", ..]
            | [b"ms_struct" | b"options" | b"align" | b"pointers_to_members" | b"vtordisp", ..] => {
                others.push(hash_of(texts))
            }
            _ => {}
        }
    }
}

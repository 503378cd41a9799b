//! Unified diffs that `git apply` and `patch` take, whatever the bytes.

use std::ops::Range;

use similar::{Algorithm, DiffTag};

use super::Change;

/// Only LF ends a line here, as for git; `similar`'s own splitting would count a lone CR.
fn lines(bytes: Option<&Vec<u8>>) -> Vec<&[u8]> {
    bytes.into_iter().flat_map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n')).collect()
}

fn file_name(side: &str, name: &str, exists: bool) -> String {
    match name {
        _ if !exists => "/dev/null".into(),
        _ if name.contains(['"', '\\', '\t', '\n']) => format!(
            "\"{side}/{}\"",
            name.replace('\\', "\\\\").replace('"', "\\\"").replace('\t', "\\t").replace('\n', "\\n")
        ),
        // `patch` needs the tab to find the end of such a name.
        _ if name.contains(' ') => format!("{side}/{name}\t"),
        _ => format!("{side}/{name}"),
    }
}

fn span(range: Range<usize>) -> String {
    match range.len() {
        0 => format!("{},0", range.start),
        1 => format!("{}", range.start + 1),
        count => format!("{},{count}", range.start + 1),
    }
}

pub fn unified(change: &Change, context: usize) -> Vec<u8> {
    let (old, new) = (lines(change.before.as_ref()), lines(change.after.as_ref()));
    let names = [("a", &change.before), ("b", &change.after)]
        .map(|(side, bytes)| file_name(side, &change.name, bytes.is_some()));
    let mut diff = format!("--- {}\n+++ {}\n", names[0], names[1]).into_bytes();
    // The positions in `similar`'s operations can be off beside an empty range, so they are counted here.
    let (mut old_at, mut new_at) = (0, 0);
    let operations = similar::capture_diff_slices(Algorithm::Myers, &old, &new).into_iter().map(|operation| {
        let (old_index, old_len, new_index, new_len) =
            (old_at, operation.old_range().len(), new_at, operation.new_range().len());
        (old_at, new_at) = (old_at + old_len, new_at + new_len);
        match operation.tag() {
            DiffTag::Equal => similar::DiffOp::Equal { old_index, new_index, len: old_len },
            _ => similar::DiffOp::Replace { old_index, old_len, new_index, new_len },
        }
    });
    for hunk in similar::group_diff_ops(operations.collect(), context) {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        diff.extend(
            format!(
                "@@ -{} +{} @@\n",
                span(first.old_range().start..last.old_range().end),
                span(first.new_range().start..last.new_range().end)
            )
            .bytes(),
        );
        for operation in &hunk {
            let (before, after) = (&old[operation.old_range()], &new[operation.new_range()]);
            let sides = if operation.tag() == DiffTag::Equal {
                [(b' ', before), (b' ', &[])]
            } else {
                [(b'-', before), (b'+', after)]
            };
            for (sign, line) in sides.into_iter().flat_map(|(sign, lines)| lines.iter().map(move |line| (sign, line))) {
                diff.push(sign);
                diff.extend_from_slice(line);
                if !line.ends_with(b"\n") {
                    diff.extend_from_slice(b"\n\\ No newline at end of file\n");
                }
            }
        }
    }
    diff
}

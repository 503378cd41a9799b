#![no_main]

use codegen_fuzz::source::{attributes, directives, encoding, lexer, literal};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut passed = 0;
    for token in lexer::Lexer::new(bytes) {
        assert!(token.start >= passed && !token.text.is_empty());
        passed = token.end();
    }
    let tokens = lexer::code(bytes);
    for pair in tokens.windows(2) {
        let _ = (literal::string(pair), literal::string(&pair[..1]), literal::number(pair));
    }
    attributes::specifiers(&tokens).for_each(|inside| drop(attributes::parse_list(&tokens[inside])));
    directives::directives(&tokens).for_each(|directive| drop((directive.include(), directive.definition())));
    let _ = (directives::guard(&tokens), directives::probed_includes(&tokens, bytes), encoding::decode(bytes));
});

//! The Opal printer and parser.

use crate::{EVERYTHING, parse};

#[test]
fn printing_and_reading_loses_nothing() {
    let module = parse(EVERYTHING);
    let text = module.to_opal().unwrap();
    let again = parse(&text);
    assert_eq!(again.to_opal().unwrap(), text);
    assert_eq!((again.target(), &again.answers, &again.debug), (module.target(), &module.answers, &module.debug));
    assert_eq!((&again.layouts, &again.files), (&module.layouts, &module.files));
    for (first, second) in module.symbols.values().iter().zip(again.symbols.values()) {
        assert_eq!((&first.name, &first.attributes, first.parent), (&second.name, &second.attributes, second.parent));
        assert_eq!((first.data(), &first.description), (second.data(), &second.description));
    }
}

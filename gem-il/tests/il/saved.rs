//! The binary form.

use gem_il::{Error, Module};

use crate::{EVERYTHING, parse};

fn cause(bytes: &[u8]) -> String {
    match Module::from_gil(bytes) {
        Err(Error::Unreadable(cause)) => cause,
        other => panic!("not refused as unreadable: {:?}", other.err()),
    }
}

#[test]
fn saving_loses_nothing() {
    let module = parse(EVERYTHING);
    let again = Module::from_gil(&module.to_gil().unwrap()).unwrap();
    assert_eq!((&again.symbols, &again.answers, &again.debug), (&module.symbols, &module.answers, &module.debug));
    assert_eq!(again.to_opal(), module.to_opal());
}

#[test]
fn a_least_size_is_saved_in_both_forms() {
    let module = parse("data @first; data @second least_size 5000000000 align 8");
    for again in [Module::from_gil(&module.to_gil().unwrap()).unwrap(), parse(&module.to_opal().unwrap())] {
        assert_eq!(again.symbols[again.find("second").unwrap()].sure_extent(), (5_000_000_000, 8));
    }
}

#[test]
fn a_cut_damaged_or_newer_file_is_refused_with_its_cause() {
    let bytes = parse(EVERYTHING).to_gil().unwrap();
    (1..bytes.len()).for_each(|length| assert!(cause(&bytes[..length]).contains("cut short")));
    let changed = |index: usize| [&bytes[..index], &[bytes[index] ^ 0x10], &bytes[index + 1..]].concat();
    (20..bytes.len()).step_by(7).for_each(|index| assert!(cause(&changed(index)).contains("damaged")));
    assert!(cause(&changed(8)).contains("newer"));
    assert!(cause(&changed(17)).contains("limit"));
    assert!(cause(EVERYTHING.as_bytes()).contains("magic"));
}

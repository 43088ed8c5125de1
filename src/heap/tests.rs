//! Value boxing, and the heap's operations against a model made of standard containers.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Gc, Heap, List, Map, Pair, SizeClass, Text, Value, count_chars};
use crate::library::Scale;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Integers around every power of two, where boxing changes.
fn edgy_int() -> impl Strategy<Value = i64> {
    (0..64u32, -2..=2i64, any::<bool>())
        .prop_map(|(bit, near, negate)| (1i64 << bit).wrapping_add(near).wrapping_mul(if negate { -1 } else { 1 }))
}

#[derive(Clone, Debug)]
enum Edit {
    Insert(usize, i64),
    Remove(usize),
    /// Adds or removes so many elements, at the front or at the back.
    Burst(isize, bool),
    Set(i64, i64),
    Delete(i64),
    /// Begins a loop over the map.
    Loop,
    /// Takes so many turns of one of the loops.
    Turns(usize, usize),
    Slice(usize, usize),
    Index(usize),
    Append(String),
    Prepend(String),
    /// Goes back to an earlier string, which may share its buffer with later ones.
    Recall(usize),
    Garbage(usize),
    Collect,
}

fn edit() -> impl Strategy<Value = Edit> {
    let piece = || prop_oneof![3 => "[a-z]{0,70}", 1 => "[a-z]{0,8}", 2 => "[aé€😀]{1,9}"];
    prop_oneof![
        4 => (any::<usize>(), edgy_int()).prop_map(|(at, value)| Edit::Insert(at, value)),
        1 => any::<usize>().prop_map(Edit::Remove),
        1 => (-400..300isize, any::<bool>()).prop_map(|(count, front)| Edit::Burst(count, front)),
        4 => (-30..30i64, edgy_int()).prop_map(|(key, value)| Edit::Set(key, value)),
        4 => (-30..30i64).prop_map(Edit::Delete),
        1 => Just(Edit::Loop),
        2 => (any::<usize>(), 0..6usize).prop_map(|(which, count)| Edit::Turns(which, count)),
        1 => (0..30usize, 0..2usize).prop_map(|(front, back)| Edit::Slice(front, back * 9)),
        2 => any::<usize>().prop_map(Edit::Index),
        2 => piece().prop_map(Edit::Append),
        2 => piece().prop_map(Edit::Prepend),
        1 => any::<usize>().prop_map(Edit::Recall),
        1 => (0..400usize).prop_map(Edit::Garbage),
        1 => Just(Edit::Collect),
    ]
}

/// Objects in a heap, each beside what it should hold.
struct Model {
    heap: Heap,
    list: (Gc<List>, Vec<i64>),
    map: (Gc<Map>, indexmap::IndexMap<i64, i64>),
    texts: Vec<(Gc<Text>, String)>,
    /// What each loop goes through, its cursor, and the keys that it has yet to visit, last first.
    loops: Vec<(Value, usize, Vec<i64>)>,
    /// The keys that are nearer to zero than this are plain whole numbers.
    dense: i64,
}

impl Model {
    fn new(stress: bool, scale: Scale, dense: i64) -> Self {
        let mut heap = Heap::default();
        heap.set_scale(scale);
        heap.set_stress(stress);
        let (list, map, text) = (heap.list(&[]).unwrap(), heap.map(0).unwrap(), heap.text("").unwrap());
        Self {
            heap,
            list: (list, Vec::new()),
            map: (map, Default::default()),
            texts: vec![(text, String::new())],
            loops: Vec::new(),
            dense,
        }
    }

    /// A fresh key each time, of one of the kinds that are found differently.
    fn key(&mut self, key: i64) -> Value {
        match if key.abs() < self.dense { 4 } else { key.rem_euclid(4) } {
            4 => Value::float(if key == 0 { -0.0 } else { key as f64 }),
            0 => Value::float(key as f64 * 1000.0),
            1 => self.heap.int(key << 50).unwrap(),
            2 => self.heap.text(&format!("{key}")).unwrap().into(),
            _ => self.heap.text(&format!("the key is {key}")).unwrap().into(),
        }
    }

    fn apply(&mut self, edit: Edit) {
        let (text, spelt) = self.texts.last().map(|(text, spelt)| (*text, spelt.clone())).unwrap();
        match edit {
            Edit::Insert(at, value) => {
                let (at, boxed) = (at % (self.list.1.len() + 1), self.heap.int(value).unwrap());
                self.heap.insert(self.list.0, at, boxed).unwrap();
                self.list.1.insert(at, value);
            }
            Edit::Remove(at) => {
                let at = at % (self.list.1.len() + 1);
                let expected = (at < self.list.1.len()).then(|| self.list.1.remove(at));
                assert_eq!(self.heap.remove(self.list.0, at).and_then(Value::as_int), expected);
            }
            Edit::Burst(count, front) => {
                for value in 0..count.abs() as i64 {
                    let len = if front { 0 } else { self.list.1.len() };
                    self.apply(if count > 0 { Edit::Insert(len, value) } else { Edit::Remove(len.saturating_sub(1)) });
                }
            }
            Edit::Set(key, value) => {
                let (boxed_key, boxed) = (self.key(key), self.heap.int(value).unwrap());
                if value % 2 == 0 || self.map.0.try_set(boxed_key, boxed).is_none() {
                    self.heap.set_entry(self.map.0, boxed_key, boxed).unwrap();
                }
                self.map.1.insert(key, value);
            }
            Edit::Delete(key) => {
                let boxed_key = self.key(key);
                assert_eq!(
                    self.map
                        .0
                        .try_remove(boxed_key)
                        .unwrap_or_else(|| self.heap.remove_entry(self.map.0, boxed_key))
                        .and_then(Value::as_int),
                    self.map.1.shift_remove(&key)
                );
            }
            Edit::Loop => {
                self.loops.push((self.heap.keys(self.map.0).unwrap(), 0, self.map.1.keys().rev().copied().collect()))
            }
            Edit::Turns(which, count) => (0..count).for_each(|_| self.turn(which)),
            Edit::Slice(front, back) => {
                let end = text.chars().saturating_sub(back);
                let chars = front.min(end)..end;
                let bytes =
                    self.heap.byte_offset(text, chars.start).unwrap()..self.heap.byte_offset(text, end).unwrap();
                let expected = spelt.chars().take(end).skip(chars.start).collect();
                self.texts.push((self.heap.substring(text, bytes, chars).unwrap().0, expected));
            }
            Edit::Index(index) => {
                let index = index % (text.chars() + 1);
                let expected = spelt.chars().nth(index).map(String::from);
                let spelling = |value: Value| value.to::<Text>().unwrap().as_str().to_owned();
                assert!(self.heap.try_character_at(text, index).is_none_or(|found| Some(spelling(found)) == expected));
                let offset = self.heap.byte_offset(text, index).unwrap();
                assert_eq!(self.heap.character_from(text, offset).unwrap().map(|(found, _)| spelling(found)), expected);
            }
            Edit::Append(piece) => {
                self.texts.push((self.heap.append(text, &piece, count_chars(&piece)).unwrap(), spelt + &piece));
            }
            Edit::Prepend(piece) => {
                self.texts.push((self.heap.prepend(&piece, count_chars(&piece), text).unwrap(), piece + &spelt));
            }
            Edit::Recall(index) => self.texts.push(self.texts[index % self.texts.len()].clone()),
            Edit::Garbage(count) => _ = self.heap.filled_list(count, Value::TRUE, || Ok(())).unwrap(),
            Edit::Collect => {
                let texts = self.texts.iter().map(|(text, _)| Value::from(*text));
                let roots: Vec<_> = texts
                    .chain([self.list.0.into(), self.map.0.into()])
                    .chain(self.loops.iter().map(|it| it.0))
                    .collect();
                collect(&mut self.heap, &roots);
            }
        }
    }

    fn turn(&mut self, which: usize) {
        let which = which % self.loops.len().max(1);
        let Some((keys, cursor, left)) = self.loops.get_mut(which) else { return };
        let next = match keys.to::<super::Keys>() {
            Some(keys) => keys.next(*cursor),
            None => keys.to::<List>().unwrap().get(*cursor).map(|key| (key, *cursor + 1)),
        };
        *cursor = next.map_or(*cursor, |(_, after)| after);
        let expected = left.pop().map(|key| self.key(key));
        assert!(next.zip(expected).map_or(next.is_none() && expected.is_none(), |((key, _), other)| key.equals(other)));
    }

    fn check(&mut self) {
        for which in 0..self.loops.len() {
            (0..=self.loops[which].2.len()).for_each(|_| self.turn(which));
        }
        let elements: Vec<_> = self.list.0.elements().iter().filter_map(|element| element.get().as_int()).collect();
        assert_eq!(elements, self.list.1);
        let values: Vec<_> = self.map.0.iter().filter_map(|(_, value)| value.as_int()).collect();
        assert_eq!(values, self.map.1.values().copied().collect::<Vec<_>>());
        for key in -30..30 {
            let boxed = self.key(key);
            let (map, expected) = (self.map.0, self.map.1.get(&key).copied());
            assert!(map.recent(boxed).is_none_or(|value| expected.is_some() && value.get().as_int() == expected));
            for glance in [map.try_get(boxed), map.try_get_dense(boxed), map.try_get_hashed(boxed)] {
                assert!(glance.is_none_or(|value| value.and_then(Value::as_int) == expected));
            }
            assert_eq!(map.get(boxed).and_then(Value::as_int), expected);
        }
        for (text, spelt) in &self.texts {
            assert_eq!((text.as_str(), text.chars()), (&**spelt, spelt.chars().count()));
            for (index, (offset, _)) in spelt.char_indices().enumerate().step_by(37) {
                assert_eq!(self.heap.byte_offset(*text, index).unwrap(), offset);
            }
        }
    }
}

fn collect(heap: &mut Heap, roots: &[Value]) {
    // SAFETY: each test names all that it goes on to use.
    unsafe {
        heap.collect(|marker| {
            roots.iter().for_each(|&root| marker.mark(root));
            0
        })
        .unwrap();
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn any_bits_box_as_a_double_and_nothing_else(bits in prop_oneof![any::<u64>(), (0x7FF0u64 << 48)..]) {
        let (number, value) = (f64::from_bits(bits), Value::float(f64::from_bits(bits)));
        let back = value.as_float().unwrap();
        prop_assert!(back.to_bits() == bits || back.is_nan() && number.is_nan());
        prop_assert!(!value.is_object() && value.as_int().is_none() && value.as_bool().is_none() && value.is_true());
    }

    #[test]
    fn integers_box_only_beyond_48_bits(a in edgy_int(), b in edgy_int()) {
        let mut heap = Heap::default();
        let (left, right) = (heap.int(a).unwrap(), heap.int(b).unwrap());
        prop_assert_eq!(left.as_int(), Some(a));
        prop_assert_eq!(left.is_object(), !(-(1 << 47)..1 << 47).contains(&a));
        prop_assert!(left.float_or_nan().is_nan() && left.equals(heap.int(a).unwrap()));
        prop_assert_eq!(left.equals(right), a == b);
        prop_assert!(left.quick_equals(right).is_none_or(|equal| equal == (a == b)));
    }

    #[test]
    fn short_strings_join_as_words(left in "[a\\x00é€😀]{0,5}", right in "[b\\x7Fé€]{0,8}") {
        let mut heap = Heap::default();
        let expected = [&*left, &right].concat();
        // These begin a run of each size of cell.
        let [left, right, whole, _] = [&*left, &right, &expected, "nine bytes"].map(|text| heap.text(text).unwrap());
        let joined = heap.try_concatenate(left, right).and_then(Value::to::<Text>);
        prop_assert_eq!(joined.is_some(), [left, right].iter().all(|text| (1..=8).contains(&text.as_str().len())));
        prop_assert!(joined.is_none_or(|it| it.as_str() == expected && it.chars() == whole.chars() && it.digest() == whole.digest()));
    }

    #[test]
    fn characters_box(character: char) {
        prop_assert_eq!(Value::char(character).as_char(), Some(character));
        prop_assert!(Value::char(character).as_builtin().is_none() && !Value::char(character).is_object());
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn operations_agree_with_the_model(edits in prop::collection::vec(edit(), 0..300), stress: bool, tiny: bool, dense in 0..3usize) {
        let mut model = Model::new(stress, if tiny { Scale::Tiny } else { Scale::Usual }, [0, 29, 31][dense]);
        edits.into_iter().for_each(|edit| model.apply(edit));
        model.check();
    }
}

#[test]
fn each_size_gets_the_smallest_cell_that_holds_it() {
    for bytes in 1..=2048 {
        let class = SizeClass::of(bytes).unwrap();
        assert!(class.bytes() >= bytes && class.bytes().is_multiple_of(16));
        assert_eq!(SizeClass::of(class.bytes()), Some(class));
    }
    assert_eq!(SizeClass::of(2049), None);
}

#[test]
fn a_collection_keeps_a_long_chain_and_nothing_else() {
    let mut heap = Heap::default();
    let mut chain = Value::EMPTY;
    for index in 0..100_000 {
        chain = heap.pair(Value::int32(index), chain).unwrap();
        heap.pair(chain, chain).unwrap();
    }
    collect(&mut heap, &[chain]);
    assert_eq!(heap.live, 100_000 * size_of::<Pair>());
    (0..100_000).for_each(|_| _ = heap.pair(Value::NIL, Value::NIL).unwrap());
    let pairs = std::iter::successors(chain.to::<Pair>(), |pair| pair.rest.get().to());
    assert!(pairs.map(|pair| pair.first.get()).eq((0..100_000).rev().map(Value::int32)));
    collect(&mut heap, &[]);
    assert_eq!(heap.live, 0);
}

#[test]
fn interned_strings_are_shared_while_they_live() {
    let mut heap = Heap::default();
    let kept = heap.intern("kept").unwrap();
    heap.intern("dropped").unwrap();
    collect(&mut heap, &[kept.into()]);
    assert!(heap.intern("kept").unwrap() == kept);
    assert_eq!(heap.live, SizeClass::of(size_of::<Text>() + 4).unwrap().bytes());
}

#[test]
fn keys_whose_bytes_look_alike_stay_apart() {
    let mut heap = Heap::default();
    let bits = u64::from_le_bytes(*b"abcdefgh");
    let texts = ["", "\0", "a", "a\0", "a\0\0\0\0\0\0\0", "a\0\0\0\0\0\0\0\0", "abcdefgh", "abcdefghi"];
    let keys = |heap: &mut Heap| {
        let numbers = [Value::float(f64::from_bits(bits)), heap.int(bits as i64).unwrap(), Value::float(0.0)];
        [&texts.map(|text| Value::from(heap.text(text).unwrap()))[..], &numbers].concat()
    };
    let map = heap.map(0).unwrap();
    for (key, number) in keys(&mut heap).into_iter().zip(0..) {
        heap.set_entry(map, key, Value::int32(number)).unwrap();
    }
    assert!(keys(&mut heap).into_iter().zip(0..).all(|(key, number)| map.get(key) == Some(Value::int32(number))));
}

#[test]
fn a_large_map_finds_its_keys_after_much_coming_and_going() {
    let mut heap = Heap::default();
    let (map, mut model) = (heap.map(0).unwrap(), std::collections::HashSet::new());
    for turn in 0..60_000i64 {
        let key = turn * turn % 9973;
        let boxed = Value::float(key as f64);
        assert_eq!(heap.remove_entry(map, boxed).is_some(), model.remove(&key));
        if turn % 3 != 0 {
            heap.set_entry(map, boxed, Value::TRUE).unwrap();
            model.insert(key);
        }
    }
    assert!((0..9973).all(|key| map.get(Value::float(key as f64)).is_some() == model.contains(&key)));
    assert_eq!(map.len(), model.len());
}

#[test]
fn a_map_takes_the_best_index_that_its_keys_allow() {
    use super::map::Indexing::{Consecutive, Direct, Hashed};
    let ascending = |from: i32| (from..from + 100).map(f64::from).collect::<Vec<_>>();
    let with = |last: f64| [ascending(1), vec![last]].concat();
    for (keys, expected) in [
        (ascending(0), Consecutive),
        (ascending(-50), Consecutive),
        (ascending(1_000_000), Consecutive),
        ((0..101).map(|at| f64::from(at * 37 % 101)).collect(), Direct),
        (ascending(-300).into_iter().rev().collect(), Direct),
        (with(110.0), Direct),
        (with(-0.0), Direct),
        (with(1e6), Hashed),
        (with(101.5), Hashed),
        (with(4_294_967_397.0), Hashed),
        (with(f64::INFINITY), Hashed),
        (ascending(0).into_iter().map(|key| key + 1e12).collect(), Hashed),
    ] {
        let mut heap = Heap::default();
        let map = heap.map(0).unwrap();
        keys.iter().zip(0..).for_each(|(&key, at)| heap.set_entry(map, Value::float(key), Value::int32(at)).unwrap());
        assert_eq!(map.indexing.get(), expected, "{keys:?}");
        let get = |key| map.get(Value::float(key)).and_then(Value::as_int);
        assert!(
            keys.iter().zip(0..).all(|(&key, at)| get(key) == Some(at) && get(key + 0.25).is_none_or(|_| key > 1e99))
        );
        assert_eq!([-301.0, 4_294_967_301.0, 6_755_399_441_055_749.0, f64::NAN].map(get), [None; 4]);

        // A key that is removed and set again goes last, whatever index that takes.
        let key = Value::float(keys[40]);
        assert_eq!((heap.remove_entry(map, key).and_then(Value::as_int), get(keys[40])), (Some(40), None));
        heap.set_entry(map, key, Value::int32(-1)).unwrap();
        assert!(map.iter().last().is_some_and(|(last, _)| last == key));
        assert_eq!((get(keys[40]), get(keys[41]), map.len()), (Some(-1), Some(41), keys.len()));
    }
}

#[test]
fn a_collection_without_memory_frees_nothing_and_the_next_goes_on() {
    let mut heap = Heap::default();
    heap.set_scale(Scale::Tiny);
    let pairs: Vec<_> = (0..500).map(|index| heap.pair(Value::int32(index), Value::NIL).unwrap()).collect();
    let list = heap.list(&pairs).unwrap();
    // SAFETY: the list is all that is used again.
    let refused = unsafe {
        heap.collect(|marker| {
            marker.refuse();
            marker.mark(list.into());
            0
        })
    };
    assert!(refused.unwrap_err().message.starts_with("Out of memory"));
    (0..1000).for_each(|_| _ = heap.pair(Value::NIL, Value::NIL).unwrap());
    collect(&mut heap, &[list.into()]);
    let firsts = list.elements().iter().map(|pair| pair.get().to::<Pair>().unwrap().first.get());
    assert!(firsts.eq((0..500).map(Value::int32)));
}

#[test]
fn a_payload_whose_drop_panics_is_dropped_once() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    /// Counts its drop, and panics with another of its kind, down to depth 0.
    struct Bomb(Arc<AtomicUsize>, u32);
    impl Drop for Bomb {
        fn drop(&mut self) {
            self.0.fetch_add(1, Relaxed);
            if let Some(depth) = self.1.checked_sub(1) {
                std::panic::resume_unwind(Box::new(Bomb(self.0.clone(), depth)));
            }
        }
    }
    impl super::Payload for Bomb {
        fn trace(&self, _: &mut super::Marker) -> usize {
            0
        }
    }

    let (mut heap, drops) = (Heap::default(), Arc::new(AtomicUsize::new(0)));
    let bombs = [0, 1, 2, 1, 0].map(|depth| heap.foreign(Box::new(Bomb(drops.clone(), depth)), 0).unwrap().into());
    collect(&mut heap, &bombs[3..]);
    assert_eq!((drops.load(Relaxed), heap.foreigns().count()), (1 + 2 + 2, 2));
    drop(heap);
    assert_eq!(drops.load(Relaxed), 5 + 2 + 1);
}

#[test]
fn only_addresses_of_48_bits_are_taken() {
    let fits =
        [0, (1 << 48) - 4097, (1 << 48) - 16, 1 << 56, usize::MAX].map(|at| super::value::can_point_to(at, 4096));
    assert_eq!(fits, [true, true, false, false, false]);
}

#[test]
fn a_heap_gives_back_what_it_no_longer_needs() {
    let mut heap = Heap::default();
    assert_eq!(heap.space.reserved(), 0);
    (0..20_000).for_each(|count| _ = heap.filled_list(count % 300, Value::NIL, || Ok(())).unwrap());
    collect(&mut heap, &[]);
    assert!(heap.space.reserved() <= 768 << 10, "{}", heap.space.reserved());
}

#[test]
#[cfg(not(address_sanitizer))]
#[should_panic(expected = "reached a freed object")]
fn a_tiny_heap_notices_a_value_that_was_not_rooted() {
    let mut heap = Heap::default();
    heap.set_scale(Scale::Tiny);
    let [lost, kept] = [(); 2].map(|()| heap.pair(Value::NIL, Value::NIL).unwrap());
    collect(&mut heap, &[kept]);
    collect(&mut heap, &[lost]);
}

#[test]
fn a_list_moves_few_elements_whichever_ends_it_is_used_at() {
    const COUNT: usize = 5000;
    for (add_at_front, take_at_front) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut heap = Heap::default();
        let list = heap.list(&[]).unwrap();
        let moved = crate::library::effort::of(|| {
            for turn in 0..4 * COUNT {
                if turn < 3 * COUNT {
                    heap.insert(list, if add_at_front { 0 } else { list.len() }, Value::NIL).unwrap();
                }
                if turn >= COUNT {
                    heap.remove(list, if take_at_front { 0 } else { list.len() - 1 }).unwrap();
                }
            }
        });
        assert!(moved < 12 * COUNT, "{moved}");
        collect(&mut heap, &[list.into()]);
        assert!(heap.live < 2200, "{}", heap.live);
    }
}

#[test]
fn each_heap_hashes_with_a_seed_of_its_own() {
    assert!((0..4).any(|_| Heap::default().seed != Heap::default().seed));
}

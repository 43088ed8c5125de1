//! A#'s maps, against a sorted table that notes when each key came.

use std::collections::BTreeMap;

use crate::data::many;
use crate::random::Random;
use crate::script::Script;
use crate::value::{Value, list};

#[derive(Default)]
struct Model {
    /// The time, key and value for each key's name.
    entries: BTreeMap<String, (usize, Value, Value)>,
    time: usize,
}

impl Model {
    fn name(key: &Value) -> String {
        if *key == Value::Number(0.0) { "0".into() } else { key.quoted() }
    }

    fn get(&self, key: &Value) -> Option<Value> {
        self.entries.get(&Self::name(key)).map(|entry| entry.2.clone())
    }

    fn set(&mut self, key: &Value, value: Value) {
        self.time += 1;
        self.entries.entry(Self::name(key)).or_insert((self.time, key.clone(), Value::Nil)).2 = value;
    }

    fn remove(&mut self, key: &Value) -> Value {
        self.entries.remove(&Self::name(key)).map_or(Value::Nil, |entry| entry.2)
    }

    fn in_order(&self) -> Vec<(Value, Value)> {
        let mut entries: Vec<_> = self.entries.values().cloned().collect();
        entries.sort_by_key(|entry| entry.0);
        entries.into_iter().map(|(_, key, value)| (key, value)).collect()
    }
}

/// Keys that count up, differ only in their high bits, differ only at their end, or are of every kind.
fn keys(random: &Random, count: usize) -> Vec<Value> {
    let (kind, start) = (random.below(5), random.text(random.pick(&[0, 5, 7, if count < 300 { 110 } else { 9 }])));
    let key = |index: usize| match if kind == 4 { random.below(4) } else { kind } {
        0 => index.into(),
        1 => (index << 32).into(),
        2 => format!("{start}{index}").into(),
        _ => match Value::atom(random) {
            Value::Nil => Value::Bool(true),
            Value::Number(number) if number.is_nan() || number == 0.0 => Value::Number(0.5),
            other => other,
        },
    };
    (0..count).map(key).collect()
}

pub fn changes(script: &mut Script, random: &Random) {
    for size in random.sizes(10_000) {
        let (keys, mut model) = (keys(random, size + 1), Model::default());
        let literal = many(random.place(size.min(600)), || (random.pick(&keys), Value::atom(random)));
        literal.iter().for_each(|(key, value)| model.set(key, value.clone()));
        script.add(format!("var keys = {}; var m = {};", list(keys.clone()).source(), Value::Map(literal).source()));
        // It is filled, thinned, filled again, drained and used once more.
        for (round, fill) in [true, false, true, false, true].into_iter().enumerate() {
            let (part, step) = match round {
                0 => (0..size, 1),
                3 => (random.below(3).min(size)..size, 1),
                _ => (random.range(size), random.within(1..4)),
            };
            let header = format!("for (var i = {}; i < {}; i += {step})", part.start, part.end);
            script.add(format!("{header} {};", if fill { "m[keys[i]] = i" } else { "m.remove(keys[i])" }));
            for index in part.step_by(step) {
                if fill { model.set(&keys[index], index.into()) } else { drop(model.remove(&keys[index])) }
            }
            for _ in 0..5 {
                one_change(script, random, &mut model, &keys[random.place(size)]);
            }
            script.check("len(m)", model.entries.len());
            if round == 2 {
                let values = list(keys.iter().map(|key| model.get(key).unwrap_or(Value::Nil)));
                script.add("var values = []; for (var key in keys) values.push(m[key]);");
                script.check("values", values);
                script.check("m.keys()", list(model.in_order().into_iter().map(|entry| entry.0)));
                script.check("m.values()", list(model.in_order().into_iter().map(|entry| entry.1)));
            }
        }
        script.check("m", Value::Map(model.in_order()));
        script.run();
    }
}

fn one_change(script: &mut Script, random: &Random, model: &mut Model, key: &Value) {
    // An equal key that is made in another way is the same key.
    let source = match key {
        Value::Text(_) if random.one_in(2) => format!("(same(\"é\") + {}).slice(1)", key.source()),
        Value::Number(0.0) if model.get(key).is_some() => "-0".into(),
        _ => key.source(),
    };
    script.check(format!("m.has({source})"), model.get(key).is_some());
    match random.below(3) {
        0 => script.check(format!("m[{source}]"), model.get(key).unwrap_or(Value::Nil)),
        1 => script.check(format!("m.remove({source})"), model.remove(key)),
        _ => {
            let value = Value::atom(random);
            script.add(format!("m[{source}] = {};", value.source()));
            model.set(key, value);
        }
    }
}

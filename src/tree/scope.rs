//! Block scope: which variable a name means at the place that a front end has reached.

use super::{TextId, VarId};

/// A name in scope, with whatever else a front end needs to know of it.
#[derive(Clone, Copy, Debug)]
pub struct Binding<Info> {
    /// The variable that the name means.
    pub variable: VarId,
    /// How many scopes were open when it was declared.
    pub depth: usize,
    /// The front end's own notes, such as whether it may be assigned.
    pub info: Info,
    name: TextId,
    shadows: Option<u32>,
}

/// The open scopes. Declaring and finding a name take constant time, however many there are.
#[derive(Debug)]
pub struct Scopes<Info = ()> {
    bindings: Vec<Binding<Info>>,
    /// For each name, its innermost binding.
    innermost: Vec<Option<u32>>,
    depth: usize,
}

impl<Info> Default for Scopes<Info> {
    fn default() -> Self {
        Self { bindings: Vec::new(), innermost: Vec::new(), depth: 0 }
    }
}

impl<Info> Scopes<Info> {
    /// How many scopes are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Opens a scope.
    pub fn open(&mut self) {
        self.depth += 1;
    }

    /// Closes the innermost scope, and brings back the names that it hid.
    pub fn close(&mut self) {
        while let Some(binding) = self.bindings.pop_if(|binding| binding.depth == self.depth) {
            self.innermost[binding.name.index()] = binding.shadows;
        }
        self.depth -= 1;
    }

    /// Makes `name` mean `variable` until the innermost scope closes.
    pub fn declare(&mut self, name: TextId, variable: VarId, info: Info) {
        if self.innermost.len() <= name.index() {
            self.innermost.resize(name.index() + 1, None);
        }
        let shadows = self.innermost[name.index()].replace(self.bindings.len() as u32);
        self.bindings.push(Binding { variable, depth: self.depth, info, name, shadows });
    }

    /// The names in scope.
    pub fn names(&self) -> impl Iterator<Item = TextId> {
        self.bindings.iter().map(|binding| binding.name)
    }

    /// The latest names in scope: few enough to be searched for every global that a program mentions.
    pub fn recent_names(&self) -> impl Iterator<Item = TextId> {
        const MOST: usize = 64;
        self.bindings.iter().rev().take(MOST).map(|binding| binding.name)
    }

    /// What `name` means here, unless it is a global.
    pub fn find(&mut self, name: TextId) -> Option<&mut Binding<Info>> {
        let index = (*self.innermost.get(name.index())?)?;
        Some(&mut self.bindings[index as usize])
    }
}

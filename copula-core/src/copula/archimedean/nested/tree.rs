//! Which variables and groups each group of a nested Archimedean copula holds.

use itertools::Itertools;

use crate::{Error, Result, limits};

/// A child of a group in a [`NestedArchimedean`](super::NestedArchimedean).
#[derive(Debug, Clone, PartialEq)]
pub enum Nest {
    /// A variable, by its number.
    Variable(usize),
    /// A group with its θ and its children.
    Group(f64, Vec<Nest>),
}

/// Group 0 is the root, and each other group comes after the one that holds it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tree {
    pub thetas: Vec<f64>,
    /// The group that holds each variable.
    pub homes: Vec<usize>,
    /// The group that holds each group; the root holds itself.
    pub parents: Vec<usize>,
}

fn invalid(problem: impl Into<String>) -> Error {
    Error::input("children", problem)
}

impl Tree {
    /// One group of `dim` variables.
    pub(crate) fn flat(theta: f64, dim: usize) -> Self {
        Self { thetas: vec![theta], homes: vec![0; dim], parents: vec![0] }
    }

    pub(super) fn of(theta: f64, children: &[Nest]) -> Result<Self> {
        let (mut tree, mut variables) = (Self::flat(theta, 0), Vec::new());
        let mut left = children.iter().rev().map(|child| (0, child)).collect_vec();
        while let Some((parent, child)) = left.pop() {
            match child {
                Nest::Variable(variable) => variables.push((*variable, parent)),
                Nest::Group(theta, own) => {
                    left.extend(own.iter().rev().map(|child| (tree.thetas.len(), child)));
                    tree.thetas.push(*theta);
                    tree.parents.push(parent);
                }
            }
        }
        variables.sort_unstable();
        if let Some(lacking) = (0..variables.len()).find(|&k| variables[k].0 != k) {
            return Err(invalid(match variables[lacking].0 {
                twice if twice < lacking => format!("variable {twice} stands twice"),
                _ => format!("variable {lacking} is missing; the variables count from 0"),
            }));
        }
        tree.homes = variables.into_iter().map(|(_, home)| home).collect();
        Ok(tree)
    }

    /// From the groups that hold each variable, and then each group but the root.
    pub(crate) fn from_holders(thetas: Vec<f64>, holders: &[usize]) -> Result<Self> {
        let dim = (holders.len() + 1).saturating_sub(thetas.len().max(1));
        let (homes, parents) = (holders[..dim].to_vec(), [&[0], &holders[dim..]].concat());
        let in_order = parents.iter().enumerate().skip(1).all(|(group, &parent)| parent < group);
        match parents.len() == thetas.len() && in_order && homes.iter().all(|&k| k < thetas.len()) {
            true => Ok(Self { thetas, homes, parents }),
            false => Err(Error::input("holders", "do not make a tree of these thetas")),
        }
    }

    pub(super) fn holders(&self) -> Vec<usize> {
        [&self.homes, &self.parents[1..]].concat()
    }

    /// Refuses a tree that is no copula, for a generator whose θ is `least` at independence.
    pub(super) fn check(&self, least: f64) -> Result<()> {
        limits::check_dim(self.homes.len(), 2)?;
        let children = self.holders().into_iter().counts();
        for (group, (&theta, &parent)) in self.thetas.iter().zip(&self.parents).enumerate() {
            let outer = self.thetas[parent];
            if !(theta >= least && theta.is_finite()) {
                let problem = format!("must be finite and at least {least}, got {theta:?}");
                return Err(Error::input("theta", problem));
            } else if theta < outer {
                return Err(invalid(format!(
                    "a group with theta = {theta:?} stands in one with theta = {outer:?}, which is no \
                     copula; theta must not fall from a group to those inside it"
                )));
            } else if children.get(&group).is_none_or(|&count| count < 2) {
                return Err(invalid(format!(
                    "the group with theta = {theta:?} needs two children"
                )));
            }
        }
        Ok(())
    }

    /// The smallest group that holds both variables.
    pub(crate) fn joining(&self, [i, j]: [usize; 2]) -> usize {
        let mut groups = [self.homes[i], self.homes[j]];
        while groups[0] != groups[1] {
            groups = [groups[0].min(groups[1]), self.parents[groups[0].max(groups[1])]];
        }
        groups[0]
    }

    /// The same with the children of `group` handed to its parent. A root must have one child.
    pub(crate) fn without(&self, group: usize) -> Self {
        let moved = |&own: &usize| {
            let own = if own == group { self.parents[group] } else { own };
            own - usize::from(own > group)
        };
        let mut tree = Self {
            thetas: self.thetas.clone(),
            homes: self.homes.iter().map(moved).collect(),
            parents: self.parents.iter().map(moved).collect(),
        };
        tree.thetas.remove(group);
        tree.parents.remove(group);
        tree
    }

    /// That of at least two `variables`.
    pub(super) fn subset(&self, variables: &[usize]) -> Self {
        let homes = variables.iter().map(|&variable| self.homes[variable]).collect();
        let mut tree = Self { homes, ..self.clone() };
        for group in (0..self.thetas.len()).rev() {
            if tree.homes.iter().chain(&tree.parents[1..]).filter(|&&own| own == group).count() < 2
            {
                tree = tree.without(group);
            }
        }
        tree
    }
}

//! A vine as a table of its trees.

use std::fmt;

use itertools::Itertools;

use super::Vine;
use crate::Param;
use crate::copula::Copula;
use crate::copula::base::family::name_of;
use crate::text::{self, short};

/// The standard error of an estimate, by its name.
type Errors<'a> = &'a dyn Fn(&str) -> Option<f64>;

/// The most conditioning variables that a row names.
const NAMED: usize = 4;

impl Vine {
    fn name(&self, variable: usize) -> String {
        self.names().map_or_else(|| variable.to_string(), |names| names[variable].clone())
    }

    fn row(&self, edge: usize, errors: Errors) -> [String; 6] {
        let (structure, pair) = (self.structure(), self.links[edge].pair());
        let (given, spec) = (structure.conditioning(edge), pair.spec());
        let estimate = |(name, value): &(String, &Param)| {
            let error = errors(&format!("{edge}.{name}")).map(|x| format!(" ± {}", short(x)));
            format!("{name}={value}{}", error.unwrap_or_default())
        };
        [
            (structure.tree_of(edge) + 1).to_string(),
            structure.edges()[edge].map(|j| self.name(j)).join(", "),
            match given.len() {
                ..=NAMED => given.iter().map(|&j| self.name(j)).join(", "),
                count => format!("{count} others"),
            },
            name_of(&spec),
            pair.kendall_tau().map_or_else(|_| String::new(), |tau| format!("{tau:.3}")),
            spec.estimates().iter().map(estimate).join(", "),
        ]
    }

    /// Writes the dependent pairs of the first tree, and of the next ones while they come to at
    /// most `most` rows.
    pub(crate) fn write_trees(
        &self,
        f: &mut fmt::Formatter<'_>,
        most: usize,
        errors: Errors,
    ) -> fmt::Result {
        let dependent = self.links.iter().positions(|link| !link.independent).collect_vec();
        let cut = dependent.get(most).map_or(usize::MAX, |&e| self.structure.tree_of(e).max(1));
        let shown = dependent.partition_point(|&edge| self.structure.tree_of(edge) < cut);
        let header = [">tree", "pair", "given", "family", ">tau", "parameters"];
        text::table(f, &header, dependent[..shown].iter().map(|&edge| self.row(edge, errors)))?;
        match (dependent.len() - shown, dependent.len() < self.links.len()) {
            (0, false) => Ok(()),
            (0, true) => f.write_str("\n  The other pairs are independent."),
            (more, _) => write!(f, "\n  and {more} more pairs, which the vine's own summary lists"),
        }
    }
}

impl fmt::Display for Vine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dim, trees, pairs) =
            (self.dim(), self.structure.trees(), self.spec().estimates_text());
        let plural = if trees == 1 { "" } else { "s" };
        write!(f, "Vine of {dim} variables: {trees} tree{plural}, {pairs}")?;
        self.write_trees(f, usize::MAX, &|_| None)
    }
}

//! The weights that are allowed, and why none may be.

use itertools::Itertools;

use crate::numeric::convex::{Linear, Program};
use crate::numeric::simd::{dot, sum};
use crate::text::short;
use crate::{Error, Result, check};

/// An open end of a bound stands for a weight of this size.
pub(super) const FAR: f64 = 1e3;
/// A constraint may be missed by this much.
const SLACK: f64 = 1e-9;

/// A name, the loadings, and the range of their sum.
type Group = (String, Vec<f64>, [f64; 2]);

/// Constraints on the weights, besides summing to 1. By default each weight is from 0 to 1.
#[derive(Debug, Clone)]
pub struct Constraints {
    bounds: [f64; 2],
    own: Vec<(usize, [f64; 2])>,
    groups: Vec<Group>,
    pub(super) target: Option<f64>,
}

impl Default for Constraints {
    fn default() -> Self {
        Self { bounds: [0.0, 1.0], own: Vec::new(), groups: Vec::new(), target: None }
    }
}

impl Constraints {
    /// Keeps every weight from `least` to `most`; either may be infinite.
    #[must_use]
    pub fn bounds(self, least: f64, most: f64) -> Self {
        Self { bounds: [least, most], ..self }
    }

    /// Gives the asset in `column` bounds of its own.
    #[must_use]
    pub fn bounds_of(mut self, column: usize, least: f64, most: f64) -> Self {
        self.own.push((column, [least, most]));
        self
    }

    /// Keeps the sum of the weights times `loadings` from `least` to `most`. For a group of
    /// assets, the loadings are 1 inside it and 0 outside. Errors call it by `name`.
    #[must_use]
    pub fn group(
        mut self,
        name: impl Into<String>,
        loadings: Vec<f64>,
        least: f64,
        most: f64,
    ) -> Self {
        self.groups.push((name.into(), loadings, [least, most]));
        self
    }

    /// Asks for a mean return of at least `target`.
    #[must_use]
    pub fn target_return(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }
}

/// Constraints that some weights meet. Since weights sum to 1, each is a row r with r·w ≤ 0 or
/// r·w = 0, and so holds for any multiple of them too.
#[derive(Debug, Clone)]
pub(super) struct Region {
    pub bounds: Vec<[f64; 2]>,
    at_most: Vec<Vec<f64>>,
    equal: Vec<Vec<f64>>,
}

fn check_range(argument: &str, [least, most]: [f64; 2]) -> Result<()> {
    let valid = least <= most && least < f64::INFINITY && most > f64::NEG_INFINITY;
    let problem = format!("must run from a lower limit to a higher one, got {least} to {most}");
    if valid { Ok(()) } else { Err(Error::input(argument, problem)) }
}

impl Region {
    pub(super) fn new(constraints: &Constraints, dim: usize) -> Result<Self> {
        check_range("bounds", constraints.bounds)?;
        let mut bounds = vec![constraints.bounds; dim];
        for &(column, own) in &constraints.own {
            let absent =
                || Error::input("bounds", format!("there is no column {column} among {dim}"));
            *bounds.get_mut(column).ok_or_else(absent)? = own;
            check_range("bounds", own).map_err(|error| error.in_column(column))?;
        }
        let [floors, caps] = [0, 1].map(|side| bounds.iter().map(|own| own[side]).sum::<f64>());
        if floors > 1.0 + SLACK || caps < 1.0 - SLACK {
            let (name, total) = if caps < 1.0 { ("caps", caps) } else { ("floors", floors) };
            let total = (total * 1e9).round() / 1e9;
            let problem = format!("the {name} sum to {total}, and the weights must sum to 1");
            return Err(Error::input("bounds", problem));
        }
        // Where the bounds leave one portfolio, they are equalities.
        for (side, total) in [floors, caps].into_iter().enumerate() {
            if (total - 1.0).abs() <= SLACK {
                bounds.iter_mut().for_each(|own| *own = [own[side] / total; 2]);
                break;
            }
        }
        let mut region = Self { bounds: bounds.clone(), at_most: Vec::new(), equal: Vec::new() };
        for (column, [least, most]) in bounds.into_iter().enumerate() {
            let range = [least.max(most.min(0.0) - FAR), most.min(least.max(0.0) + FAR)];
            region.add(&(0..dim).map(|j| f64::from(j == column)).collect_vec(), range);
        }
        region.add_groups(&constraints.groups)?;
        Ok(region)
    }

    /// The rows that keep `loadings`·w within `range`.
    fn rows(loadings: &[f64], range: [f64; 2]) -> impl Iterator<Item = Vec<f64>> {
        let sides = range.into_iter().zip([-1.0, 1.0]).filter(|(limit, _)| limit.is_finite());
        sides.filter_map(|(limit, sign)| {
            let size = loadings.iter().fold(0.0, |size: f64, x| size.max((x - limit).abs()));
            (size > 0.0).then(|| loadings.iter().map(|x| sign * (x - limit) / size).collect())
        })
    }

    pub(super) fn add(&mut self, loadings: &[f64], range: [f64; 2]) {
        match range[0] == range[1] {
            true => self.equal.extend(Self::rows(loadings, range).take(1)),
            false => self.at_most.extend(Self::rows(loadings, range)),
        }
    }

    /// Whether the least sum of what `groups` are missed by is 0.
    fn can_meet(&self, groups: &[&Group]) -> Result<bool> {
        let rows = groups.iter().flat_map(|(_, loadings, range)| Self::rows(loadings, *range));
        let (dim, rows) = (self.bounds.len(), rows.collect_vec());
        if rows.is_empty() {
            return Ok(true);
        }
        let hinges = (0..dim).map(|j| rows.iter().map(|row| row[j]).collect()).collect();
        let found = Program { hinges, weight: 1.0, ..self.program(dim, None) }.solve()?;
        Ok(rows.iter().map(|row| dot(row, &found.x).max(0.0)).sum::<f64>() <= 0.01 * SLACK)
    }

    /// Adds the groups, or names some that conflict, none of which can be spared from that.
    fn add_groups(&mut self, groups: &[Group]) -> Result<()> {
        for (name, loadings, range) in groups {
            let argument = format!("groups, '{name}'");
            check::each_asset(&argument, loadings, self.bounds.len())?;
            check_range(&argument, *range)?;
        }
        let mut suspects = groups.iter().collect_vec();
        if self.can_meet(&suspects)? {
            groups.iter().for_each(|(_, loadings, range)| self.add(loadings, *range));
            return Ok(());
        }
        for k in (0..suspects.len()).rev() {
            let spared = suspects.remove(k);
            if self.can_meet(&suspects)? {
                suspects.insert(k, spared);
            }
        }
        let names = suspects.iter().map(|(name, ..)| format!("'{name}'")).join(" and ");
        Err(Error::input(
            "groups",
            format!("no weights that sum to 1 meet both the bounds and {names}"),
        ))
    }

    /// A program with no objective in `size` variables, of which the first are the weights. With
    /// `gains` they are instead a multiple of the weights, whose product with those is 1.
    pub(super) fn program(&self, size: usize, gains: Option<&[f64]>) -> Program {
        let padded = |row: &[f64], limit: f64| Linear {
            row: row.iter().copied().pad_using(size, |_| 0.0).collect(),
            limit,
        };
        // A hair of room keeps the search's path inside where the constraints leave none.
        let mut at_most = self.at_most.iter().map(|row| padded(row, 1e-11)).collect_vec();
        let mut equal = self.equal.iter().map(|row| padded(row, 0.0)).collect_vec();
        let ones = vec![1.0; self.bounds.len()];
        equal.push(padded(gains.unwrap_or(&ones), 1.0));
        // The multiple is above 0 and, to keep the program bounded, below a million.
        let multiple = |rate: f64, limit| padded(&vec![rate; ones.len()], limit);
        at_most.extend(
            [multiple(-1.0, 0.0), multiple(1e-6, 1.0)]
                .into_iter()
                .filter(|_| gains.is_some() || self.at_most.is_empty()),
        );
        Program { linear: vec![0.0; size], at_most, equal, ..Program::default() }
    }

    /// The weights that the first values of a solution `x` are a multiple of, with those that are
    /// next to a bound put on it.
    pub(super) fn weights(&self, x: &[f64]) -> Vec<f64> {
        let total = sum(&x[..self.bounds.len()]);
        let snapped = |(x, ends): (&f64, &[f64; 2])| {
            let weight = (x / total).clamp(ends[0], ends[1]);
            ends.iter().copied().find(|end| (weight - end).abs() < SLACK).unwrap_or(weight)
        };
        let mut weights = x.iter().zip(&self.bounds).map(snapped).collect_vec();
        let room =
            |j: &usize| (weights[*j] - self.bounds[*j][0]).min(self.bounds[*j][1] - weights[*j]);
        let freest = (0..weights.len()).max_by(|i, j| room(i).total_cmp(&room(j)));
        let missing = 1.0 - sum(&weights);
        if let Some(j) = freest.filter(|j| room(j) > missing.abs()) {
            weights[j] += missing;
        }
        weights
    }

    /// Refuses weights that only the stand-in for an open bound holds back.
    pub(super) fn check_bounded(&self, weights: &[f64]) -> Result<()> {
        let is_open = |(w, ends): (&f64, &[f64; 2])| {
            let side = usize::from(*w > 0.0);
            w.abs() > 0.99 * FAR && ends[side].abs() > w.abs() * (1.0 + 1e-6)
        };
        let problem =
            format!("the best weight is past {}, and may have no end; bound it", short(FAR));
        match weights.iter().zip(&self.bounds).position(is_open) {
            Some(column) => Err(Error::input("bounds", problem).in_column(column)),
            None => Ok(()),
        }
    }
}

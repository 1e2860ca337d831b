//! A parameter of a family that is one number, as a fit sees it.

use super::search::Scale;

/// One number that a fit estimates: its name in the [`Spec`](crate::Spec), and the values that are
/// searched.
///
/// ```
/// use cotail::marginal::Parameter;
///
/// let df = Parameter::new("df", 0.5, 1_000.0).logarithmic();
/// assert_eq!((df.name(), df.bounds()), ("df", [0.5, 1_000.0]));
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) bounds: [f64; 2],
    pub(crate) scale: Scale,
    pub(crate) role: Role,
}

/// What a parameter does to a margin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Location,
    /// A location that is the start of the support, and so has no smooth likelihood.
    Start,
    Scale,
    Shape,
    /// The ξ of extreme value theory: a shape that moves an end of the support.
    TailShape,
}

impl Parameter {
    /// A parameter that is searched from `least` to `most`. The family must take both ends.
    pub const fn new(name: &'static str, least: f64, most: f64) -> Self {
        Self { name, bounds: [least, most], scale: Scale::Asinh, role: Role::Shape }
    }

    /// A margin's location: adding c to the variable adds c to it.
    pub const fn location(name: &'static str) -> Self {
        Self::new(name, f64::MIN, f64::MAX).on(Scale::Plain).role(Role::Location)
    }

    /// A margin's scale: multiplying the variable by c multiplies it by c.
    pub const fn scale(name: &'static str) -> Self {
        Self::new(name, f64::MIN_POSITIVE, f64::MAX).logarithmic().role(Role::Scale)
    }

    /// Searches its logarithm, as suits a positive parameter that spans orders of magnitude.
    #[must_use]
    pub const fn logarithmic(self) -> Self {
        self.on(Scale::Log)
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The least and the greatest value that a fit tries.
    pub fn bounds(&self) -> [f64; 2] {
        self.bounds
    }

    pub(crate) const fn on(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) fn is_location(&self) -> bool {
        matches!(self.role, Role::Location | Role::Start)
    }

    /// Whether its bounds are in order, and finite on its scale.
    pub(crate) fn is_searchable(&self) -> bool {
        let [from, to] = self.bounds.map(|bound| self.scale.coordinate(bound));
        from.is_finite() && to.is_finite() && from < to
    }

    /// The value halfway between its bounds, on its scale.
    pub(crate) fn middle(&self) -> f64 {
        let [from, to] = self.bounds.map(|bound| self.scale.coordinate(bound));
        self.scale.value(0.5 * from + 0.5 * to, self.bounds)
    }
}

//! Feature models, in UVL and in FeatureIDE's XML. Both readers grow a [`tree`] and build each rule as a [`formula`].

pub(super) mod featureide;
mod formula;
mod tree;
pub(super) mod uvl;

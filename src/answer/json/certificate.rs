//! The JSON form of a certificate. It can be large, so its lists hold tuples.

use std::borrow::Cow;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::names::{Name, Names};
use crate::answer::{Certificate, Changes, Detour, Landmark, Position, Revise};
use crate::base::cover_proof::Move;
use crate::model::ValueSet;

type ChangesJson<'a> = Vec<(Name<'a>, Cow<'a, ValueSet>)>;
/// A variable, a constraint's id and a number.
type ReviseJson<'a> = (Name<'a>, String, u32);

#[derive(Serialize, Deserialize)]
pub(super) struct CertificateJson<'a> {
    uses: Vec<ReviseJson<'a>>,
    landmarks: Vec<LandmarkJson<'a>>,
    last_is_free: bool,
    proof: Cow<'a, [Move]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    layers: Vec<Vec<PositionJson<'a>>>,
}

#[derive(Serialize, Deserialize)]
struct LandmarkJson<'a> {
    uses: Cow<'a, [u32]>,
    fixpoint: ChangesJson<'a>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    detours: Vec<DetourJson<'a>>,
}

#[derive(Serialize, Deserialize)]
struct DetourJson<'a> {
    depth: usize,
    by: u32,
    fixpoint: ChangesJson<'a>,
}

#[derive(Serialize, Deserialize)]
struct PositionJson<'a> {
    domains: ChangesJson<'a>,
    next: Vec<ReviseJson<'a>>,
}

impl<'a> Names<'a> {
    pub fn certificate(self, certificate: &'a Certificate) -> CertificateJson<'a> {
        let detour = |&Detour { depth, by, ref fixpoint }: &'a Detour| DetourJson {
            depth,
            by,
            fixpoint: self.changes(fixpoint),
        };
        let landmark = |landmark: &'a Landmark| LandmarkJson {
            uses: Cow::Borrowed(&landmark.uses),
            fixpoint: self.changes(&landmark.fixpoint),
            detours: landmark.detours.iter().map(detour).collect(),
        };
        let position = |Position { domains, next }: &'a Position| PositionJson {
            domains: self.changes(domains),
            next: self.revises(next),
        };
        CertificateJson {
            uses: self.revises(&certificate.uses),
            landmarks: certificate.landmarks.iter().map(landmark).collect(),
            last_is_free: certificate.last_is_free,
            proof: Cow::Borrowed(&certificate.proof),
            layers: certificate.layers.iter().map(|layer| layer.iter().map(position).collect()).collect(),
        }
    }

    pub fn read_certificate(self, json: CertificateJson<'_>) -> Result<Certificate, String> {
        let detour = |DetourJson { depth, by, fixpoint }: DetourJson<'_>| {
            self.read_changes(fixpoint).map(|fixpoint| Detour { depth, by, fixpoint })
        };
        let landmark = |json: LandmarkJson<'_>| {
            let (fixpoint, detours) =
                (self.read_changes(json.fixpoint)?, json.detours.into_iter().map(detour).try_collect()?);
            Ok::<_, String>(Landmark { uses: json.uses.into_owned(), fixpoint, detours })
        };
        let position = |json: PositionJson<'_>| {
            Ok::<_, String>(Position {
                domains: self.read_changes(json.domains)?,
                next: self.read_revises(&json.next)?,
            })
        };
        Ok(Certificate {
            uses: self.read_revises(&json.uses)?,
            landmarks: json.landmarks.into_iter().map(landmark).try_collect()?,
            last_is_free: json.last_is_free,
            proof: json.proof.into_owned(),
            layers: json.layers.into_iter().map(|layer| layer.into_iter().map(position).try_collect()).try_collect()?,
        })
    }

    fn changes(self, changes: &'a Changes) -> ChangesJson<'a> {
        changes.iter().map(|(variable, domain)| (self.variable(*variable), Cow::Borrowed(domain))).collect()
    }

    fn read_changes(self, json: ChangesJson<'_>) -> Result<Changes, String> {
        json.into_iter().map(|(name, domain)| Ok((self.read_variable(&name)?, domain.into_owned()))).collect()
    }

    fn revises(self, revises: &[(Revise, u32)]) -> Vec<ReviseJson<'a>> {
        let named = |&(revise, number): &(Revise, u32)| {
            (self.variable(revise.variable), self.0.constraint_id(revise.constraint), number)
        };
        revises.iter().map(named).collect()
    }

    fn read_revises(self, json: &[ReviseJson<'_>]) -> Result<Vec<(Revise, u32)>, String> {
        json.iter()
            .map(|(name, id, number)| Ok((Revise::new(self.read_variable(name)?, self.read_id(id)?), *number)))
            .collect()
    }
}

//! Reading, writing and validating a whole configuration.

use anyhow::Result;
use yang_runtime::{Content, Data, InstanceIdentifier, Tree};
use yang5::data::DataFormat;

use super::model::Root;
use super::{libyang, openconfig, plain};
use crate::answer::Answer;
use crate::inputs::{DataSet, Router, interface_path};
use crate::measure::{growth, median, repeated, timed};
use crate::outcome::{Figure, Outcome};

/// One of the things that can hold a document.
struct Codec<'c, T> {
    read_json: &'c dyn Fn(&str) -> Result<T>,
    read_xml: &'c dyn Fn(&str) -> Result<T>,
    write_json: &'c dyn Fn(&T) -> Result<String>,
    write_xml: &'c dyn Fn(&T) -> Result<String>,
}

impl<T> Codec<'_, T> {
    fn measure(&self, router: &Router, runs: usize) -> Result<Outcome> {
        let (json, xml, mut outcome) = (router.json()?, router.xml()?, Outcome::default());
        outcome.figures.insert(Figure::TreeMemory, growth(|| (self.read_json)(&json))?);
        let (read_json, data) = repeated(runs, || (self.read_json)(&json))?;
        let (write_json, own_json) = repeated(runs, || (self.write_json)(&data))?;
        let (write_xml, own_xml) = repeated(runs, || (self.write_xml)(&data))?;
        drop(data);
        let (read_xml, data) = repeated(runs, || (self.read_xml)(&xml))?;

        let round_trip = Answer::of_json(&own_json)?;
        outcome.add(Figure::ReadJson, read_json, round_trip.clone());
        outcome.add(Figure::WriteJson, write_json, round_trip);
        outcome.add(Figure::ReadXml, read_xml, Answer::of_json(&(self.write_json)(&data)?)?);
        outcome.add(
            Figure::WriteXml,
            write_xml,
            libyang::answer_of_xml(router.set.modules(), &own_xml)?,
        );
        Ok(outcome)
    }
}

pub fn tree(router: &Router, runs: usize) -> Result<Outcome> {
    let is_router = router.set == DataSet::Router;
    let (schema, json) =
        (if is_router { Root::schema() } else { openconfig::Root::schema() }, router.json()?);
    let codec = Codec {
        read_json: &|text| Ok(Tree::from_json(schema, text)?),
        read_xml: &|text| Ok(Tree::from_xml(schema, text)?),
        write_json: &|tree| Ok(tree.to_json()?),
        write_xml: &|tree| Ok(tree.to_xml()?),
    };
    let (mut outcome, mut tree) = (codec.measure(router, runs)?, Tree::from_json(schema, &json)?);
    if !is_router {
        return Ok(outcome);
    }
    let (seconds, accepts_valid) = repeated(runs, || Ok(tree.validate(Content::Config).is_ok()))?;
    tree.remove(interface_path("eth0").parse::<InstanceIdentifier>()?)?;
    let refuses_dangling = tree.validate(Content::Config).is_err();
    outcome.add(Figure::Validate, seconds, Answer::Verdicts { accepts_valid, refuses_dangling });
    Ok(outcome)
}

pub fn structs(router: &Router, runs: usize) -> Result<Outcome> {
    fn of<T: Data>(router: &Router, runs: usize) -> Result<Outcome> {
        let codec = Codec {
            read_json: &|text| Ok(T::from_json(text)?),
            read_xml: &|text| Ok(T::from_xml(text)?),
            write_json: &|root| Ok(root.to_json()?),
            write_xml: &|root| Ok(root.to_xml()?),
        };
        codec.measure(router, runs)
    }
    match router.set {
        DataSet::Router => of::<Root>(router, runs),
        DataSet::OpenConfig => of::<openconfig::Root>(router, runs),
    }
}

pub fn serde(router: &Router, runs: usize) -> Result<Outcome> {
    fn of<T: serde::Serialize + serde::de::DeserializeOwned>(
        json: &str,
        runs: usize,
    ) -> Result<Outcome> {
        let (read, data) = repeated(runs, || Ok(serde_json::from_str::<T>(json)?))?;
        let (write, own) = repeated(runs, || Ok(serde_json::to_string(&data)?))?;
        let mut outcome = Outcome::default();
        outcome.add(Figure::ReadJson, read, Answer::of_json(&own)?);
        outcome.add(Figure::WriteJson, write, Answer::of_json(&own)?);
        Ok(outcome)
    }
    match router.set {
        DataSet::Router => of::<plain::Router>(&router.json()?, runs),
        DataSet::OpenConfig => of::<plain::OpenConfig>(&router.json()?, runs),
    }
}

pub fn libyang(router: &Router, runs: usize) -> Result<Outcome> {
    let (context, json) = (libyang::compile(router.set.modules())?, router.json()?);
    let codec = Codec {
        read_json: &|text| libyang::read(&context, text, DataFormat::JSON),
        read_xml: &|text| libyang::read(&context, text, DataFormat::XML),
        write_json: &|tree| libyang::write(tree, DataFormat::JSON),
        write_xml: &|tree| libyang::write(tree, DataFormat::XML),
    };
    let (mut outcome, fresh) = (codec.measure(router, runs)?, || (codec.read_json)(&json));
    if router.set != DataSet::Router {
        return Ok(outcome);
    }
    // Validation changes libyang's tree, so each run gets a new one.
    let (mut times, mut accepts_valid) = (Vec::new(), true);
    for _ in 0..runs {
        let mut tree = fresh()?;
        let (seconds, is_valid) = timed(|| Ok(libyang::validate(&mut tree).is_ok()))?;
        times.push(seconds);
        accepts_valid &= is_valid;
    }
    let mut tree = fresh()?;
    tree.remove(&interface_path("eth0"))?;
    let refuses_dangling = libyang::validate(&mut tree).is_err();
    let verdicts = Answer::Verdicts { accepts_valid, refuses_dangling };
    outcome.add(Figure::Validate, median(times), verdicts);
    Ok(outcome)
}

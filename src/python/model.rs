//! Bindings of the parts of a plant model. Each is checked when it is made.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyFloat, PyList};

use super::notes::coded;
use crate::plant::model::tree::Kind;
use crate::plant::register::findings::Coded;
use crate::plant::verdict::architecture::percent;
use crate::plant::{
    self, Beta, Certificate, Device, DeviceType, Model, Multiplier, Value, Voting, When,
};

/// A float, or a parameter as its name, value, factor and divisor.
impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(number) = object.cast::<PyFloat>() {
            return Ok(number.value().into());
        }
        let (name, value, factor, divisor): (PyBackedStr, f64, f64, f64) = object.extract()?;
        Ok(Self::parameter(&name, value, factor, divisor))
    }
}

impl FromPyObject<'_, '_> for Beta {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match object.is_instance_of::<PyList>() {
            true => object.extract().map(Self::Each),
            false => object.extract().map(Self::All),
        }
    }
}

impl FromPyObject<'_, '_> for DeviceType {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(if object.extract::<PyBackedStr>()? == "A" { Self::A } else { Self::B })
    }
}

/// A proof test.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone)]
pub struct Test(plant::Test);

#[pymethods]
impl Test {
    /// `instants` is a period's first instant, or else all of them.
    #[new]
    fn new(
        mut instants: Vec<Value>,
        every: Option<Value>,
        figures: [Value; 3],
        renews: Option<bool>,
    ) -> PyResult<Self> {
        let when = match every {
            Some(every) => When::Periodic { first: instants.pop().unwrap_or(every.clone()), every },
            None => When::At(instants),
        };
        let [coverage, duration, cost] = figures;
        let test = plant::Test { when, coverage, duration, renews, cost };
        test.validate()?;
        Ok(Self(test))
    }
}

/// Any model.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone)]
pub struct Node(pub Model);

fn models(nodes: Vec<Node>) -> Vec<Model> {
    nodes.into_iter().map(|node| node.0).collect()
}

#[pymethods]
impl Node {
    #[staticmethod]
    fn channel(
        figures: [Value; 6],
        tests: Vec<Test>,
        trips_on_detection: bool,
        device_type: Option<DeviceType>,
        capability: Option<u8>,
        texts: [Option<String>; 3],
    ) -> PyResult<Self> {
        let [name, kind, source] = texts;
        let [rate, detected_rate, mttr, mrt, shape, safe_rate] = figures;
        Ok(Self(Model::device(Device {
            rate,
            tests: tests.into_iter().map(|test| test.0).collect(),
            detected_rate,
            mttr,
            mrt,
            shape,
            safe_rate,
            trips_on_detection,
            device_type,
            capability,
            name,
            kind,
            source,
        })?))
    }

    #[staticmethod]
    fn certificate(
        pfd: Value,
        pfh: Option<Value>,
        levels: [Option<u8>; 2],
        fault_tolerance: Option<usize>,
        device_type: Option<DeviceType>,
        name: Option<String>,
    ) -> PyResult<Self> {
        let [sil, capability] = levels;
        let certificate =
            Certificate { pfd, pfh, sil, capability, fault_tolerance, device_type, name };
        Ok(Self(Model::certificate(certificate)?))
    }

    #[staticmethod]
    fn shared(member: Self) -> PyResult<Self> {
        Ok(Self(Model::shared(member.0)?))
    }

    #[staticmethod]
    fn series(members: Vec<Self>, name: Option<String>) -> PyResult<Self> {
        Ok(Self(Model::named_series(models(members), name)?))
    }

    /// Without a `multiplier`, it is that of the PDS method.
    #[staticmethod]
    fn vote(
        m: Value,
        members: Vec<Self>,
        betas: (Beta, Beta, Option<Beta>),
        multiplier: Option<Value>,
        cross_check: bool,
        capacities: Option<Vec<Value>>,
        name: Option<String>,
    ) -> PyResult<Self> {
        let (beta, beta_detected, beta_safe) = betas;
        Ok(Self(Model::voting(Voting {
            m,
            members: models(members),
            beta,
            beta_detected,
            beta_safe,
            multiplier: multiplier.map_or(Multiplier::Pds, Multiplier::Factor),
            cross_check,
            capacities,
            name,
        })?))
    }

    fn label(&self) -> String {
        self.0.label()
    }

    /// A vote as MooN or by its capacities. Anything else is a 1oo1.
    fn architecture(&self) -> String {
        match &self.0.0.kind {
            Kind::Vote(voting, ..) => voting.architecture(),
            _ => "1oo1".into(),
        }
    }

    fn common_cause_assumptions(&self) -> Vec<Coded> {
        coded(self.0.common_cause_assumptions(), || false)
    }

    /// The fault tolerance, and the lowest safe failure fraction and diagnostic coverage in percent.
    fn architecture_figures(&self) -> PyResult<(Option<usize>, Option<f64>, Option<f64>)> {
        let found = self.0.architecture_figures()?;
        let (safe, detected) = (found.safe_failure_fraction, found.diagnostic_coverage);
        Ok((found.fault_tolerance, safe.map(percent), detected.map(percent)))
    }

    fn split_common_cause(&self) -> Option<(Self, Self)> {
        self.0.split_common_cause().map(|(independent, common)| (Self(independent), Self(common)))
    }
}

//! A model that was built here, as the fields of its classes in Python.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::model::Node;
use crate::plant::model::tree::Kind;
use crate::plant::{Beta, DeviceType, Model, Multiplier, Test, Value, When};

macro_rules! fields {
    ($py:expr, $($name:ident: $value:expr),* $(,)?) => {{
        let fields = PyDict::new($py);
        $(fields.set_item(stringify!($name), $value)?;)*
        fields
    }};
}

/// The name of its class and its fields. A member is a `Node`, and a test has fields of its own.
///
/// It covers what a register can hold, so no parameters, listed instants or capacities.
fn of_model<'py>(py: Python<'py>, model: &Model) -> PyResult<(&'static str, Bound<'py, PyDict>)> {
    let nodes = |members: &[Model]| members.iter().cloned().map(Node).collect::<Vec<_>>();
    Ok(match &model.0.kind {
        Kind::Device(device) => {
            let tests = device.tests.iter().map(|test| of_test(py, test));
            let fields = fields!(py,
                rate: device.rate.get(),
                tests: PyList::new(py, tests.collect::<PyResult<Vec<_>>>()?)?,
                detected_rate: device.detected_rate.get(),
                mttr: device.mttr.get(),
                mrt: device.mrt.get(),
                name: &device.name,
                safe_rate: device.safe_rate.get(),
                on_detection: if device.trips_on_detection { "trip" } else { "alarm" },
                device_type: device.device_type.map(type_name),
                capability: device.capability,
                source: &device.source,
                kind: &device.kind,
            );
            ("Channel", fields)
        }
        Kind::Certificate(certificate) => {
            let fields = fields!(py,
                pfd: certificate.pfd.get(),
                pfh: certificate.pfh.as_ref().map(Value::get),
                sil: certificate.sil,
                name: &certificate.name,
                capability: certificate.capability,
                fault_tolerance: certificate.fault_tolerance,
                device_type: certificate.device_type.map(type_name),
            );
            ("FixedPFD", fields)
        }
        Kind::Series(members, name) => ("Series", fields!(py, members: nodes(members), name: name)),
        Kind::Shared(member) => ("Shared", fields!(py, member: Node(member.clone()))),
        Kind::Vote(voting, ..) => {
            let multiplier = match &voting.multiplier {
                Multiplier::Factor(factor) => factor.get().into_bound_py_any(py),
                Multiplier::Pds => "pds".into_bound_py_any(py),
            };
            let fields = fields!(py,
                m: voting.m.get(),
                members: nodes(&voting.members),
                beta: of_beta(py, &voting.beta)?,
                beta_detected: of_beta(py, &voting.beta_detected)?,
                name: &voting.name,
                cross_check: voting.cross_check,
                beta_multiplier: multiplier?,
            );
            ("Vote", fields)
        }
    })
}

fn of_test<'py>(py: Python<'py>, test: &Test) -> PyResult<Bound<'py, PyDict>> {
    let fields = fields!(py,
        coverage: test.coverage.get(),
        duration: test.duration.get(),
        renews: test.renews,
        cost: test.cost.get(),
    );
    if let When::Periodic { first, every } = &test.when {
        fields.set_item("every", every.get())?;
        fields.set_item("first", (first != every).then(|| first.get()))?;
    }
    Ok(fields)
}

fn of_beta<'py>(py: Python<'py>, beta: &Beta) -> PyResult<Bound<'py, PyAny>> {
    match beta {
        Beta::All(value) => value.get().into_bound_py_any(py),
        Beta::Each(values) => {
            PyTuple::new(py, values.iter().map(Value::get))?.into_bound_py_any(py)
        }
    }
}

fn type_name(device_type: DeviceType) -> &'static str {
    if device_type == DeviceType::A { "A" } else { "B" }
}

/// What tells one node from its equals, and its class and fields.
#[pyfunction]
pub fn fields_of(py: Python<'_>, node: Node) -> PyResult<(usize, &'static str, Bound<'_, PyDict>)> {
    of_model(py, &node.0).map(|(class, fields)| (node.0.key().addr(), class, fields))
}

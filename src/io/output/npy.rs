//! NumPy's `.npy` format, version 1.0.

use std::io::Write;

use anyhow::Result;

use crate::Measurement;

const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
/// The format pads its header so that the data starts at a multiple of this.
const ALIGNMENT: usize = 64;

pub(super) fn write(measurement: &Measurement, file: &mut impl Write) -> Result<()> {
    let [layers, rows, columns] = measurement.shape();
    header("<f4", &[layers, rows, columns], file)?;
    for gain in measurement.values() {
        file.write_all(&gain.to_le_bytes())?;
    }
    Ok(())
}

/// `kind` is NumPy's name for the type of the values that follow.
pub(super) fn header(kind: &str, shape: &[usize], file: &mut impl Write) -> Result<()> {
    let sides = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let fields = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({sides}{comma}), }}");
    let preamble = MAGIC_AND_VERSION.len() + size_of::<u16>();
    let length = (preamble + fields.len() + 1).next_multiple_of(ALIGNMENT) - preamble;

    file.write_all(MAGIC_AND_VERSION)?;
    file.write_all(&u16::try_from(length)?.to_le_bytes())?;
    Ok(writeln!(file, "{fields:<width$}", width = length - 1)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::output::fixtures;

    #[test]
    fn matches_what_numpy_writes() {
        // NumPy wrote this file, of shape (1, 1, 50).
        let reference = include_bytes!("../../../tests/accuracy/knife-edge-v/expected.npy");
        let values = reference[128..].as_chunks().0;
        let scene = fixtures::scene([50, 1], 1);
        let measurement = fixtures::measurement(&scene, |_, _, column| f32::from_le_bytes(values[column]));
        let mut bytes = Vec::new();
        write(&measurement, &mut bytes).unwrap();
        assert_eq!(bytes, reference);
    }

    #[test]
    fn is_shaped_layer_row_column() {
        let scene = fixtures::scene([4, 3], 2);
        let measurement = fixtures::measurement(&scene, |l, r, c| (100 * l + 10 * r + c) as f32);
        let mut bytes = Vec::new();
        write(&measurement, &mut bytes).unwrap();
        let (header, data) = bytes.split_at(128);
        assert!(String::from_utf8_lossy(header).contains("'shape': (2, 3, 4)"));
        let values = data.as_chunks().0;
        assert_eq!(values.len(), 24);
        assert_eq!(f32::from_le_bytes(values[12 + 2 * 4 + 1]), 121.0);
    }
}

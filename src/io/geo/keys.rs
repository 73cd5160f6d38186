//! The numbers of GeoTIFF's keys, and of their values (OGC 19-008r4).

use tiff::tags::Tag;

pub const MODEL_TYPE: u16 = 1024;
pub const PROJECTED: u16 = 1;

pub const RASTER_TYPE: u16 = 1025;
pub const PIXEL_IS_AREA: u16 = 1;
pub const PIXEL_IS_POINT: u16 = 2;

pub const GEOGRAPHIC_SYSTEM: u16 = 2048;
pub const PROJECTED_SYSTEM: u16 = 3072;
pub const PROJECTION: u16 = 3074;
pub const USER_DEFINED: u16 = 32767;

pub const METHOD: u16 = 3075;
pub const TRANSVERSE_MERCATOR: u16 = 1;

pub const LINEAR_UNITS: u16 = 3076;
pub const VERTICAL_UNITS: u16 = 4099;
pub const METRE: u16 = 9001;

/// The origin's longitude and latitude, the false easting and northing, and the scale at the origin.
pub const PARAMETERS: [u16; 5] = [3080, 3081, 3082, 3083, 3092];

/// XML that describes the bands.
pub const GDAL_METADATA: Tag = Tag::Unknown(42112);

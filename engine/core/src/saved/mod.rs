//! Diagrams in files, bit for bit and with their bounds.
//!
//! [`Diagram::save`] writes a format that every later release will read. [`Saved`] opens such a file and
//! tells what it holds, and [`Manager::load`] rebuilds the diagram. An application can store its own data
//! beside the diagram, as [`Diagram::write_with`] shows.
//!
//! ```
//! use spinney::saved::{LeafType, Saved};
//! use spinney::{Manager, Resources, Settings};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("sum.spinney");
//! let manager = Manager::<f64>::new(Settings::new())?;
//! let vector = manager.vector(&[0.1, 0.7])?.diagram;
//! let sum = vector.plus(&manager.one())?;
//! sum.diagram.save(&path, sum.error)?;
//!
//! let saved = Saved::open(&path, &Resources::new())?;
//! assert_eq!((saved.leaf_type(), saved.precision()), (LeafType::F64, 53));
//! let loaded = manager.load(&saved)?;
//! assert_eq!((loaded.diagram, loaded.error), (sum.diagram, sum.error));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Diagram::save`]: crate::Diagram::save
//! [`Manager::load`]: crate::Manager::load
//! [`Diagram::write_with`]: crate::Diagram::write_with

mod container;
mod destination;
pub mod encoding;
mod file;
mod leaf_type;
mod load;
mod store;

pub use container::{Contents, Tag};
pub use destination::{check_writable, replace};
pub use file::Saved;
pub use leaf_type::LeafType;
pub use store::write_sections;

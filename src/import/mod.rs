//! Model files to triangles.

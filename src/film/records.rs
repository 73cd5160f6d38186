//! The layout of a film's cells, and the faults that tracing can raise.

constants! {
    /// 32-bit words in a film cell.
    CELL_WORDS = 5;
    /// A cell's bits below the binary point.
    CELL_FRACTION_BITS = 104;
    /// The film starts with the census: regions, Σ area, Σ area², Σ triangles, Σ triangles².
    CENSUS_CELLS = 5;
    /// The census is scaled down by this power of two, so that squared areas cannot fill a cell.
    CENSUS_SHIFT = 32;

    // Bits of the fault word that the host reads.
    FAULT_FILM_FULL = 1;
    FAULT_NOT_FINITE = 2;
    FAULT_LOOP_CUT = 4;
    /// A region of light had too many edges, and was left to rays. The run goes on.
    FAULT_CROWDED = 8;
}

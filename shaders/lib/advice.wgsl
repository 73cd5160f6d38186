// Finds the guide's entries for an edge and for a cell. src/layout/mod.rs describes them.

fn advice_at(index: u32) -> u32 {
    return params.guide + GUIDE_EDGES + index * ADVICE_SIZE;
}

fn launch_advice() -> u32 {
    return advice_at(params.advice_count + 1u);
}

fn edge_advice(edge: u32) -> u32 {
    let own = advice_at(edge % params.advice_count);
    let known = guide[own + ADVICE_TAG] == f32(edge / params.advice_count + 1u);
    return select(advice_at(params.advice_count), own, known);
}

// The walks that unit power is worth in a cell of the film.
fn cell_worth(cell: u32) -> f32 {
    let side = u32(guide[params.guide + GUIDE_TILE_SIDE]);
    let columns = params.sensor.columns;
    let index = cell - params.sensor.first_cell;
    let tile = index / columns / side * ((columns + side - 1u) / side) + index % columns / side;
    return guide[advice_at(params.advice_count + 2u) + tile];
}

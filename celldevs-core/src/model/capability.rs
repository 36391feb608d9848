//! Marker traits that refuse, at compile time, a method that a model's options do not support.

macro_rules! capabilities {
    ($($name:ident: $message:literal, $note:literal;)*) => {$(
        #[doc = $note]
        #[diagnostic::on_unimplemented(message = $message, label = "not available on this model", note = $note)]
        pub trait $name {}
    )*};
}

capabilities! {
    Timed: "`{Self}` is a stepped model, which never runs out of events", "give an end time with `run_until`";
    EventDriven: "`{Self}` is a stepped model, whose cells all run in every step", "quiet cells are skipped without this";
    Stepped: "`{Self}` is a timed model, so its boundary cannot read the time", "send inputs to the edge cells instead";
    Grid: "`{Self}` is a graph space, whose neighbours have no offsets", "use `neighbors()` and `weight()`";
    Graph: "`{Self}` is not a graph space", "links and weights need `neighbors = graph`";
    Triangular: "the cells of `{Self}` are not triangles", "this needs `neighbors = triangular`";
    Dynamic: "the rules of `{Self}` may not change its structure", "add `dynamic` to the options of `#[cell_space]`";
    HasInput: "`{Self}` takes no input", "add `input = YourType` to the options of `#[cell_space]`";
    HasOutput: "`{Self}` has no output", "add `output = YourType` to the options of `#[cell_space]`";
    HasGlobal: "`{Self}` has no global state", "add `global = YourType` to the options of `#[cell_space]`";
    HasVariableStep: "the step of `{Self}` is not variable", "write `step = variable` in the options of `#[cell_space]`";
    WakesGlobal: "`{Self}` is a stepped model", "its global function runs after every step without this";
    HasNoFlow: "a cell of `{Self}` has a flow, and so cannot settle", "it must run whenever something flows in";
    HasFlow: "`{Self}` has no flow", "mark an array field with `#[cell(flow)]`";
}

/// A cell is the neighbour of each of its neighbours, in a slot that is known when the model is compiled.
#[diagnostic::on_unimplemented(
    message = "a cell of `{Self}` need not be a neighbour of its neighbours",
    label = "not available on this model",
    note = "this needs a grid, and with each offset its negation"
)]
pub trait Mutual {
    /// By slot, that other slot.
    const OPPOSITES: &[usize];
}

macro_rules! directions {
    ($($name:ident: $message:literal;)*) => {$(
        /// The model has a neighbour in this direction.
        #[diagnostic::on_unimplemented(
            message = $message,
            label = "not in the neighbourhood",
            note = "read another neighbour, or choose `neighbors = …` so that it has this one"
        )]
        pub trait $name {
            /// That neighbour's slot.
            const SLOT: usize;
        }
    )*};
}

directions! {
    North: "a cell of `{Self}` has no neighbour to the north";
    South: "a cell of `{Self}` has no neighbour to the south";
    West: "a cell of `{Self}` has no neighbour to the west";
    East: "a cell of `{Self}` has no neighbour to the east";
    NorthWest: "a cell of `{Self}` has no neighbour to the north-west";
    NorthEast: "a cell of `{Self}` has no neighbour to the north-east";
    SouthWest: "a cell of `{Self}` has no neighbour to the south-west";
    SouthEast: "a cell of `{Self}` has no neighbour to the south-east";
    Above: "a cell of `{Self}` has no neighbour in the layer above";
    Below: "a cell of `{Self}` has no neighbour in the layer below";
}

//! Puts frames in a store, whatever they are read from.

use super::column::Difference;
use super::film::Link;
use super::layer::Layer;
use super::store::Shared;
use crate::Time;
use crate::background::Background;

/// What has been read of each field, and the store that frames of it go to.
pub(super) struct Intake {
    pub layers: Vec<Layer>,
    /// Frames are compressed on their way there.
    store: Background<Shared>,
    /// The number and time of the latest frame offered.
    pub latest: (u64, Time),
}

impl Intake {
    pub fn new(store: Shared, time: Time, has_thread: bool) -> Self {
        let layers = store.lock().layers();
        Self { layers, store: Background::new(store, has_thread), latest: (0, time) }
    }

    /// The store, with all frames so far.
    #[cfg(feature = "runner")]
    pub fn store(&mut self) -> Shared {
        self.store.get().clone()
    }

    /// Moves on to a frame at `time`, and says whether anything of it would outlast the next.
    pub fn offer(&mut self, time: Time) -> bool {
        self.latest = (self.latest.0 + u64::from(time > self.latest.1), time);
        self.store.get().lock().wants_row(self.latest.0)
    }

    /// Adds that frame, once the layers have read it. Unless `is_forced`, one that would not last gives only its
    /// statistics.
    pub fn take(&mut self, global: Vec<f64>, links: Option<Vec<Link>>, is_forced: bool) {
        let (number, time) = self.latest;
        let summaries: Vec<_> = self.layers.iter_mut().map(Layer::summary).collect();
        let has_frame = is_forced || self.store.get().lock().wants_frame(number);
        let layers = self.layers.iter_mut().zip(&summaries).filter(|_| has_frame);
        let differences: Vec<_> = layers.map(|(layer, summary)| layer.difference(&summary.figures)).collect();
        self.store.start(differences.iter().map(Difference::bytes).sum(), move |store| {
            let changes = has_frame.then(|| differences.iter().map(Difference::compressed).collect());
            store.lock().add(number, time, &summaries, global, changes, links);
        });
    }
}

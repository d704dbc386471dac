//! When work may go to rayon's pool.

/// Whether another thread can take work that this one will wait for. Waiting for the pool from one
/// of its own threads could wait for ever.
pub(crate) fn has_helper() -> bool {
    rayon::current_thread_index().is_none() && rayon::current_num_threads() > 1
}

//! Warnings that a later stage makes untrue.

use petgraph::graph::NodeIndex;
use petgraph::visit::{Control, DfsEvent, depth_first_search};

use super::Study;
use crate::stages::{PLANNERS, usual_speed_warning};

impl Study {
    /// Those of a task's `warnings` that hold for the study. `load` cannot know that its speed will never be driven.
    pub fn standing_warnings(&self, task: NodeIndex, mut warnings: Vec<String>) -> Vec<String> {
        let of_speed = usual_speed_warning();
        if warnings.contains(&of_speed) && self.always_reaches_roads(task) {
            warnings.retain(|warning| *warning != of_speed);
        }
        warnings
    }

    /// Whether each case that comes of `task` meets `roads` before it is planned, written or final.
    fn always_reaches_roads(&self, task: NodeIndex) -> bool {
        let search = depth_first_search(&self.graph, [task], |event| {
            let DfsEvent::Discover(later, _) = event else { return Control::Continue };
            let kind = self.stages[self.graph[later].stage].kind.name;
            let uses_travel = PLANNERS.contains(&kind) || ["report", "export"].contains(&kind);
            match kind {
                "roads" => Control::Prune,
                _ if uses_travel || self.graph.neighbors(later).next().is_none() => Control::Break(()),
                _ => Control::Continue,
            }
        });
        search.break_value().is_none()
    }
}

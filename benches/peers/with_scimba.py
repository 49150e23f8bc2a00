"""ScimBa's JAX back end. The job's options go to its Projector and name the optimiser."""

from typing import Any

import jax
import jax.numpy as jnp
from scimba_jax.domains.meshless_domains.domains_nd import HypercubeND
from scimba_jax.nonlinear_approximation.approximation_spaces.approximation_spaces import (
    ApproximationSpace,
)
from scimba_jax.nonlinear_approximation.networks.mlp import MLP
from scimba_jax.nonlinear_approximation.numerical_solvers.projectors import Projector
from scimba_jax.physical_models.elliptic_pde.laplacians import (
    LaplacianDirichletND,
    LaplacianResidual,
)

from peers.trial import Job, Layers, Trial


def layers(space: Any) -> Layers:
    return [(layer.weight, layer.bias) for layer in space.models[0].layers]


def main(job: Job) -> None:
    problem = job.problem

    def inputs(x: Any) -> Any:
        return (problem.inputs(jnp, x),)

    def source(x: Any) -> Any:
        return problem.f(jnp, x)[..., None]

    def new_space(seed: int) -> Any:
        network = MLP(problem.input_count, 1, job.hidden, key=jax.random.PRNGKey(seed))
        return ApproximationSpace({"x": problem.dim}, [(network, "scalar", None)], "x", inputs)

    # The box only labels the residuals: the points are the job's.
    model = LaplacianDirichletND(
        HypercubeND([(0.0, 1.0)] * problem.dim, is_main_domain=True),
        f_rhs=source,
        f_bc_rhs=lambda x, _: problem.g(jnp, x)[..., None],
    )
    inside, outside = model.physical_residuals
    if problem.evolution:
        evolution = problem.evolution

        class Residual(LaplacianResidual):
            def construct_residual(self, u: Any) -> Any:
                u_x, u_t = u.gradient_wrt_arg("x").components()
                return evolution(u, u_t, u_x, u_x.gradient_wrt_arg("x").component(0))

        model.physical_residuals[inside] = Residual(model.main_domain, source)
    weights = {inside: [1.0], outside: [job.penalty]}
    projector = Projector(model, new_space(0), None, weights=weights, **job.options)
    step = jax.jit(lambda optimizer, space, sample: optimizer.update(space, sample))

    for seed in job.seeds:
        interior, boundary = map(jnp.asarray, job.points(seed))
        sample = {inside: (interior,), outside: (boundary, jnp.zeros_like(boundary))}
        space, optimizer = new_space(seed), projector.optimizer
        best, lowest = space, float("inf")
        trial = Trial(job, seed)
        while True:
            losses, space, optimizer = step(optimizer, space, sample)
            # As Projector.project does, keep the network with the lowest loss.
            if (loss := float(losses["total"])) < lowest:
                best, lowest = space, loss
            if trial.is_over(layers(best)):
                break
        trial.report(layers(best), lowest)


if __name__ == "__main__":
    main(Job.from_arguments())

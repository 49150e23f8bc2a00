"""jinns with its natural gradient. The job's options go to vanilla_ngd."""

from itertools import pairwise
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import jinns
import optax
from jinns.loss._loss_utils import equation_on_all_facets_equal
from jinns.optimizers import vanilla_ngd

# jinns.solve runs this step in a compiled loop, and compiles that anew for each seed.
from jinns.solver._utils import _loss_evaluate_and_natural_gradient_step as natural_step

from peers.trial import Job, Layers, Trial


def layers(params: Any) -> Layers:
    return [(layer.weight, layer.bias) for layer in params.nn_params.layers[::2]]


def main(job: Job) -> None:
    jax.config.update("jax_enable_x64", True)
    problem = job.problem

    class Equation(jinns.loss.PDEStatio):
        def equation(self, x: Any, u: Any, params: Any) -> Any:
            if problem.evolution:
                slopes = jax.grad(lambda x: u(x, params)[0])
                (u_x, u_t), (u_xx, _) = jax.jvp(slopes, (x,), (jnp.array([1.0, 0.0]),))
                return (problem.evolution(u(x, params)[0], u_t, u_x, u_xx) - problem.f(jnp, x))[
                    None
                ]
            return (jinns.loss.laplacian_rev(x, u, params) + problem.f(jnp, x))[None]

    def data(_: Any, x: Any, params: Any, gridify: bool = False) -> Any:
        return problem.g(jnp, x)[None]

    class Dirichlet(jinns.loss.Dirichlet):
        equation_f = equation_on_all_facets_equal(data)

    def new_network(seed: int) -> tuple[Any, Any]:
        sizes = pairwise([problem.input_count, *job.hidden, 1])
        parts = [part for a, b in sizes for part in ((eqx.nn.Linear, a, b), (jnp.tanh,))]
        u, weights = jinns.nn.PINN_MLP.create(
            key=jax.random.PRNGKey(seed),
            eqx_list=tuple(parts[:-1]),
            eq_type="PDEStatio",
            input_transform=lambda x, _: problem.inputs(jnp, x),
        )
        return u, jinns.parameters.Params(nn_params=weights, eq_params={})

    u, params = new_network(0)
    loss = jinns.loss.LossPDEStatio(
        u=u,
        dynamic_loss=Equation(),
        boundary_condition=Dirichlet(),
        loss_weights=jinns.loss.LossWeightsPDEStatio(dyn_loss=1.0, boundary_loss=job.penalty),
        params=params,
    )
    search = optax.scale_by_backtracking_linesearch(30, decrease_factor=0.5, increase_factor=4.0)
    optimizer = vanilla_ngd(linesearch=search, **job.options)

    def advance(params: Any, state: Any, batch: Any) -> Any:
        value, _, params, state, *_ = natural_step(
            batch=batch,
            loss=loss,
            params=params,
            last_non_nan_params=params,
            state=state,
            optimizer=optimizer,
        )
        return value, params, state

    step = jax.jit(advance)
    for seed in job.seeds:
        interior, boundary = map(jnp.asarray, job.points(seed))
        batch = jinns.data.PDEStatioBatch(domain_batch=interior, border_batch=boundary[..., None])
        params = new_network(seed)[1]
        # Strong types from the start spare it a second compilation.
        state = jax.tree.map(lambda x: jnp.array(x, jnp.result_type(x)), optimizer.init(params))
        trial = Trial(job, seed)
        while True:
            value, params, state = jax.block_until_ready(step(params, state, batch))
            if trial.is_over(layers(params)):
                break
        trial.report(layers(params), float(value))


if __name__ == "__main__":
    main(Job.from_arguments())

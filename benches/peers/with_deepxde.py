"""DeepXDE on PyTorch in f64: Adam for the option `adam` epochs, then L-BFGS."""

import deepxde as dde
import numpy as np
import torch

from peers.trial import Job, Layers, Trial

ITERATIONS_A_CALL = 25
# L-BFGS has stalled once this many calls together lower the loss by less than a hundredth.
PATIENCE = 20


def train(job: Job, seed: int) -> None:
    problem = job.problem
    dde.config.set_random_seed(seed)
    interior, boundary = job.points(seed)
    source = torch.as_tensor(problem.f(np, np.concatenate([boundary, interior]))[:, None])

    def residual(x: torch.Tensor, u: torch.Tensor) -> torch.Tensor:
        if problem.evolution:
            u_x, u_t = (dde.grad.jacobian(u, x, j=axis) for axis in (0, 1))
            return problem.evolution(u, u_t, u_x, dde.grad.hessian(u, x)) - source
        return sum((dde.grad.hessian(u, x, i=i, j=i) for i in range(problem.dim)), source)

    # The box only gives the dimension: the points are the job's.
    box = dde.geometry.Hypercube([0] * problem.dim, [1] * problem.dim)
    condition = dde.icbc.PointSetBC(boundary, problem.g(np, boundary)[:, None])
    network = dde.nn.FNN([problem.input_count, *job.hidden, 1], "tanh", "Glorot normal")
    network.apply_feature_transform(lambda x: problem.inputs(torch, x))
    model = dde.Model(dde.data.PDE(box, residual, [condition], anchors=interior), network)

    def layers() -> Layers:
        return [(layer.weight.detach(), layer.bias.detach()) for layer in network.linears]

    trial = Trial(job, seed)
    losses: list[float] = []

    class Stop(dde.callbacks.Callback):
        def on_epoch_end(self) -> None:
            stalled = False
            if model.opt_name == "L-BFGS":
                losses.append(float(sum(model.train_state.loss_train)))
                stalled = len(losses) > PATIENCE and losses[-1] > 0.99 * losses[-1 - PATIENCE]
            model.stop_training = trial.is_over(layers()) or stalled

    model.compile("adam", lr=3e-3, loss_weights=[1, job.penalty], verbose=0)
    model.train(iterations=job.options["adam"], callbacks=[Stop()], verbose=0)
    if not model.stop_training:
        model.compile("L-BFGS", loss_weights=[1, job.penalty], verbose=0)
        model.train(callbacks=[Stop()], verbose=0)
    trial.report(layers(), float(sum(model.train_state.loss_train)))


def main(job: Job) -> None:
    dde.config.set_default_float("float64")
    dde.optimizers.set_LBFGS_options(gtol=0, maxiter=10**7)
    dde.optimizers.LBFGS_options.update(
        iter_per_step=ITERATIONS_A_CALL, fun_per_step=4 * ITERATIONS_A_CALL
    )
    for seed in job.seeds:
        train(job, seed)


if __name__ == "__main__":
    main(Job.from_arguments())

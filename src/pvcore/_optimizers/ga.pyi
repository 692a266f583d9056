from pvcore._contracts.optimizer import Optimizer

optimizer: Optimizer

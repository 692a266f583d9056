from pvcore.plugin import Model

model: Model

"""scikit-learn's Adam on Kalk et al.'s network.

usage: mlp_sklearn.py TRAIN TEST EPOCHS SEED RATE. The files hold rows of three inputs and a target as raw doubles.
RATE is the learning rate, which falls along a half cosine from epoch to epoch, as ours does from step to step.
Prints the seconds that training took, and the RMSE on the test rows in points.
"""
import sys
import time
import warnings

import numpy as np
from sklearn.neural_network import MLPRegressor

warnings.simplefilter("ignore")
train, test = (np.fromfile(path).reshape(-1, 4) for path in sys.argv[1:3])
epochs, seed, rate = int(sys.argv[3]), int(sys.argv[4]), float(sys.argv[5])
network = MLPRegressor((10, 5), batch_size=200, learning_rate_init=rate, alpha=0, random_state=np.random.RandomState(seed))
began = time.perf_counter()
for epoch in range(epochs):
    network.partial_fit(train[:, :3], train[:, 3])
    # scikit-learn has no schedule for Adam, so this sets its optimiser's rate for the next epoch.
    network._optimizer.learning_rate_init = rate * (1 + np.cos(np.pi * (epoch + 1) / epochs)) / 2
seconds = time.perf_counter() - began
print(seconds, 100 * np.sqrt(np.mean((network.predict(test[:, :3]).clip(0, 1) - test[:, 3]) ** 2)))

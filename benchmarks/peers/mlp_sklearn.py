"""scikit-learn's Adam on Kalk et al.'s network.

usage: mlp_sklearn.py TRAIN TEST EPOCHS SEED, where the files hold rows of three inputs and a target as raw doubles.
Prints the seconds that training took, and the RMSE on the test rows in points.
"""
import sys
import time
import warnings

import numpy as np
from sklearn.neural_network import MLPRegressor

warnings.simplefilter("ignore")
train, test = (np.fromfile(path).reshape(-1, 4) for path in sys.argv[1:3])
epochs, seed = int(sys.argv[3]), int(sys.argv[4])
network = MLPRegressor((10, 5), batch_size=200, max_iter=epochs, n_iter_no_change=epochs, alpha=0, random_state=seed)
began = time.perf_counter()
network.fit(train[:, :3], train[:, 3])
seconds = time.perf_counter() - began
print(seconds, 100 * np.sqrt(np.mean((network.predict(test[:, :3]).clip(0, 1) - test[:, 3]) ** 2)))

# What differs between the services; pod.yaml has the rest. A worker runs a solver on each core of its limit,
# and KEDA sets its replicas.
apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: gateway}
    spec:
      containers:
        - name: battery
          args: [serve, gateway]
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 512Mi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: coordinator}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: coordinator}
    spec:
      containers:
        - name: battery
          args: [serve, coordinator]
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: route-planner}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: route-planner}
  template:
    metadata:
      labels: {app.kubernetes.io/name: route-planner}
    spec:
      containers:
        - name: battery
          args: [serve, route-planner]
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 4Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: profile-generator}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: profile-generator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: profile-generator}
    spec:
      containers:
        - name: battery
          args: [serve, profile-generator]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 2Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: charge-optimizer}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: charge-optimizer}
  template:
    metadata:
      labels: {app.kubernetes.io/name: charge-optimizer}
    spec:
      containers:
        - name: battery
          args: [serve, charge-optimizer]
          resources:
            requests: {cpu: "2", memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: battery-sim}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: battery-sim}
  template:
    metadata:
      labels: {app.kubernetes.io/name: battery-sim}
    spec:
      containers:
        - name: battery
          args: [serve, battery-sim]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 2Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: soc-estimator}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: soc-estimator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: soc-estimator}
    spec:
      containers:
        - name: battery
          args: [serve, soc-estimator]
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 2Gi}

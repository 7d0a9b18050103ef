apiVersion: v1
kind: Service
metadata: {name: gateway}
spec:
  selector: {app.kubernetes.io/name: gateway}
  ports: [{name: http, port: 8080}]
---
apiVersion: v1
kind: Service
metadata: {name: coordinator}
spec:
  selector: {app.kubernetes.io/name: coordinator}
  ports: [{name: http, port: 8080}]
---
apiVersion: v1
kind: Service
metadata: {name: battery-sim}
spec:
  selector: {app.kubernetes.io/name: battery-sim}
  ports: [{name: http, port: 8080}]
---
apiVersion: v1
kind: Service
metadata: {name: soc-estimator}
spec:
  selector: {app.kubernetes.io/name: soc-estimator}
  ports: [{name: http, port: 8080}]

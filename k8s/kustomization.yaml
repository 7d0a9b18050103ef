# Copy secrets.example to secrets.env, fill it in, name your image below, then: kubectl apply -k k8s
# RabbitMQ, PostgreSQL, an S3 bucket and KEDA are yours to provide. See docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: battery
resources: [namespace.yaml, account.yaml, deployments.yaml, services.yaml, network.yaml, scaling.yaml]

images:
  - {name: battery-platform, newName: battery-platform, newTag: latest}

patches:
  - {path: pod.yaml, target: {kind: Deployment}}
  - {path: pace.yaml, target: {kind: ScaledObject}}

configMapGenerator:
  - name: battery
    literals:
      - BATTERY_COORDINATOR_URLS=http://coordinator:8080
      - BATTERY_ESTIMATOR_URLS=http://soc-estimator:8080
      - BATTERY_SIMULATOR_URLS=http://battery-sim:8080

secretGenerator:
  - name: battery
    envs: [secrets.env]
    # KEDA's reference to it would not follow a changing name.
    options: {disableNameSuffixHash: true}

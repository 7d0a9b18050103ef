# What every ScaledObject shares.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: any}
spec:
  minReplicaCount: 1
  pollingInterval: 10
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleUp:
          policies: [{type: Percent, value: 100, periodSeconds: 60}]
        scaleDown: {stabilizationWindowSeconds: 300}

# One run on Kubernetes, with KubeRay 1.6 or later. Set the image and the run directory, then:
#   kubectl create configmap islands-ledger --from-file=ledger.csv
#   kubectl create secret generic islands-storage --from-env-file=aws.env
#   kubectl apply -f cluster/rayjob.yaml
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: islands
spec:
  entrypoint: islands solve /input/ledger.csv --run-dir s3://BUCKET/islands --islands 16 --generations 500000
  # Each retry gets a new cluster, and carries on from the run directory.
  backoffLimit: 3
  shutdownAfterJobFinishes: true
  runtimeEnvYAML: |
    env_vars:
      RAY_JOB_STOP_WAIT_TIME_S: "30"
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # the head's cores are for the driver and its bound
      template:
        spec:
          containers:
            - name: head
              image: REGISTRY/debt-islands
              envFrom:
                - secretRef:
                    name: islands-storage
              resources:
                limits: {cpu: "2", memory: 4Gi}
              volumeMounts:
                - {name: ledger, mountPath: /input, readOnly: true}
          volumes:
            - name: ledger
              configMap:
                name: islands-ledger
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 1
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: REGISTRY/debt-islands
                resources:
                  limits: {cpu: "4", memory: 4Gi}

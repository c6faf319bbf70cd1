# A cluster on AWS, for Ray's cluster launcher. Set the image and the region, then:
#   ray get-auth-token --generate
#   ray up cluster/launcher.yaml
#   ray dashboard cluster/launcher.yaml    # brings the job server to http://127.0.0.1:8265
#   ray down cluster/launcher.yaml         # the machines cost money until then
cluster_name: islands
max_workers: 4

provider:
  type: aws
  region: us-east-1

auth:
  ssh_user: ubuntu

docker:
  image: REGISTRY/debt-islands
  container_name: islands

# Every node needs the client's token.
file_mounts:
  ~/.ray/auth_token: ~/.ray/auth_token

available_node_types:
  head:
    resources: {CPU: 0}  # its cores are for the driver and its bound
    node_config:
      InstanceType: m6i.large
  worker:
    # A run waits only a minute for its first CPU. `--workers N` brings up further nodes.
    min_workers: 1
    max_workers: 4
    resources: {CPU: 4}
    node_config:
      InstanceType: c6i.xlarge
head_node_type: head

setup_commands: []  # the image has everything

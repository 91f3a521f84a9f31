from urllib.parse import urlsplit

import pytest
import yaml

from tests.support.deployment import KUBERNETES, kubernetes_containers, kustomization, manifests

CONTAINERS = kubernetes_containers({"database-url": "the-url", "operator-key": "the-key"})
PODS = {it["metadata"]["name"]: it["spec"]["template"] for it in manifests("Job", "Deployment")}
FILES = sorted(path for path in KUBERNETES.iterdir() if path.name != "kustomization.yaml")


def selected_by(labels):
    return [
        name for name, pod in PODS.items() if labels.items() <= pod["metadata"]["labels"].items()
    ]


def test_the_manifests_fit_the_kubernetes_schema(checker):
    checker("kubernetes-validate", "--strict", *FILES)


def test_the_kustomization_lists_every_manifest():
    assert sorted(kustomization()["resources"]) == [path.name for path in FILES]


def test_kustomize_itself_builds_them(client):
    done = client("kubectl", "kustomize", KUBERNETES)
    assert done.returncode == 0, done.stderr
    built = [it["spec"] for it in yaml.safe_load_all(done.stdout) if it["kind"] == "Deployment"]
    (image,) = kustomization()["images"]
    assert [it["template"]["spec"]["containers"][0]["image"] for it in built] == [
        f"{image['newName']}:{image['newTag']}"
    ] * 4


@pytest.mark.parametrize("name", PODS)
def test_a_pod_has_no_privileges_and_can_write_only_to_scratch_folders(name):
    pod = PODS[name]["spec"]
    (container,) = pod["containers"]
    assert pod["securityContext"]["runAsNonRoot"]
    assert not pod["automountServiceAccountToken"]
    assert container["securityContext"] == {
        "allowPrivilegeEscalation": False,
        "readOnlyRootFilesystem": True,
        "capabilities": {"drop": ["ALL"]},
    }
    mounts = {mount["name"]: mount["mountPath"] for mount in container["volumeMounts"]}
    assert mounts == {"cache": "/var/cache/tripfit", "tmp": "/tmp"}  # noqa: S108
    assert [volume["name"] for volume in pod["volumes"]] == list(mounts)
    assert "memory" in container["resources"]["limits"]


@pytest.mark.parametrize("name", ["routing", "sorter", "scheduler", "api"])
def test_a_service_is_probed_where_it_listens_and_has_time_to_drain(name):
    pod = PODS[name]["spec"]
    (container,) = pod["containers"]
    port = int(CONTAINERS[name].settings["TRIPFIT_PORT"])
    assert container["args"] == ["run", name]
    assert container["ports"] == [{"name": "http", "containerPort": port}]
    assert container["livenessProbe"]["httpGet"] == {"path": "/healthz", "port": "http"}
    assert container["readinessProbe"]["httpGet"] == {"path": "/readyz", "port": "http"}
    assert pod["terminationGracePeriodSeconds"] > 20


def test_each_selector_finds_its_own_pods_alone():
    for it in manifests("Deployment"):
        assert selected_by(it["spec"]["selector"]["matchLabels"]) == [it["metadata"]["name"]]
    for it in manifests("Service"):
        assert selected_by(it["spec"]["selector"]) == [it["metadata"]["name"]]


def test_routing_is_where_it_says_and_open_to_the_other_services():
    url = urlsplit(CONTAINERS["routing"].settings["TRIPFIT_ROUTING_URL"])
    (service,) = (it for it in manifests("Service") if it["metadata"]["name"] == url.hostname)
    assert service["spec"]["ports"] == [{"name": "http", "port": url.port, "targetPort": "http"}]
    (policy,) = (it["spec"] for it in manifests("NetworkPolicy"))
    assert selected_by(policy["podSelector"]["matchLabels"]) == ["routing"]
    assert selected_by(policy["ingress"][0]["from"][0]["podSelector"]["matchLabels"]) == list(PODS)


def test_no_secret_is_committed_and_only_the_api_gets_the_operator_key():
    assert not manifests("Secret")
    assert "secretGenerator" not in kustomization()
    assert [name for name, it in CONTAINERS.items() if "the-key" in it.settings.values()] == ["api"]

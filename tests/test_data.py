import hashlib
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.data import download
from ctrp_wishart.data.ctrp_archive import POINTS
from ctrp_wishart.data.simulated import write_simulated_archive

CONTENT = b"the right file" * 500


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        kind = self.path.split("/")[1]
        body = {"page": b"<html>Moved</html>", "wrong": CONTENT[::-1]}.get(kind, CONTENT)
        self.send_response(404 if kind == "dead" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if kind == "cut" else body)


@pytest.mark.parametrize("fault", ["cut", "wrong", "page", "dead"])
def test_a_bad_mirror_ends_in_the_right_file_or_a_message(fault, tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        base = f"http://127.0.0.1:{server.server_port}"
        pin = {"size": len(CONTENT), "sha256": hashlib.sha256(CONTENT).hexdigest(), "addresses": []}
        monkeypatch.setattr(download, "manifest", lambda name: {"files": {"file": pin}})
        monkeypatch.setattr(download, "_RETRY_SECONDS", 0)
        monkeypatch.setenv("CTRP_WISHART_MIRROR", f"{base}/{fault}")
        with pytest.raises(cw.InputError, match=f"(?s){base}.*put it at {tmp_path}"):
            download.fetch("set", data_dir=tmp_path)
        assert not list(tmp_path.glob("set/*"))
        pin["addresses"].append(f"{base}/good/file")
        assert download.fetch("set", data_dir=tmp_path)["file"].read_bytes() == CONTENT
        server.shutdown()


def test_archive_covariances_equal_numpys(tmp_path):
    screen = cw.load_ctrp(write_simulated_archive(tmp_path / "a.zip", n_drugs=8, n_lines=30))
    data = cw.dose_covariances(screen)
    assert screen.source.simulated and data.excluded["drug_id"].tolist() == ["7", "8"]
    for drug, matrix in zip(data.drugs.index, data.matrices, strict=True):
        rows = screen.responses[screen.responses["drug_id"] == drug]
        curves = rows.pivot_table("response", "sample", "dose", observed=True)[data.doses].dropna()
        np.testing.assert_allclose(matrix, np.cov(curves.T))


def screen_of(doses_by_drug, n_samples=12):
    rng = np.random.default_rng(0)
    rows = [
        (drug, f"s{sample}", dose, rng.random())
        for drug, doses in doses_by_drug.items()
        for sample in range(n_samples)
        for dose in doses
    ]
    return cw.read_screen(pd.DataFrame(rows, columns=["drug", "sample", "dose", "viability"]))


def test_grids():
    screen = screen_of({"a": [0.125, 1, 8], "b": [0.13, 1, 8.3], "c": [1, 8, 64]})
    assert cw.dose_covariances(screen).excluded["drug_id"].tolist() == ["c"]
    assert len(cw.dose_covariances(screen, align="rank").drugs) == 3
    data = cw.dose_covariances(screen, [0.5, 4], "interpolate")
    assert data.drugs.index.tolist() == ["a", "b"]
    known = screen.responses["response"][:3]
    assert data.curves[0, 0] == pytest.approx(np.interp([-1, 2], [-3, 0, 3], known))


def test_few_samples_need_shrinkage():
    screen = screen_of({"a": [1, 2, 4, 8]}, n_samples=3)
    with pytest.raises(cw.InputError, match="only 3 samples"):
        cw.dose_covariances(screen)
    assert np.linalg.eigvalsh(cw.dose_covariances(screen, shrinkage="auto").matrices).min() > 0


@pytest.mark.parametrize("structure", ["fingerprint", "tanimoto"])
def test_an_unreadable_smiles_is_named_and_keeps_its_place(structure):
    smiles = ["CCO", "CCO.Cl, CCO.Cl", "c1ccccc1", "CCN", "nonsense"]
    drugs = pd.DataFrame({"name": list("abcdz"), "smiles": smiles})
    with pytest.warns(cw.DataWarning, match="SMILES is missing or unreadable for z"):
        values = cw.drug_covariates(drugs, structure)["structure_pc1"]
    assert values[0] == pytest.approx(values[1]) and values[4] == pytest.approx(0)


@pytest.mark.parametrize("name", download.dataset_names())
def test_a_manifest_has_the_fields_of_its_type(name):
    manifest = download.manifest(name)
    assert download.Manifest.__required_keys__ <= set(manifest)
    assert set(manifest) <= set(download.Manifest.__annotations__)
    for pin in manifest["files"].values():
        assert set(pin) == download.PinnedFile.__required_keys__


@pytest.fixture
def unpacked(tmp_path):
    path = write_simulated_archive(tmp_path / "a.zip", n_drugs=4, n_lines=5)
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path / "outer/inner")
    return tmp_path / "outer/inner"


def test_a_folder_one_level_down_reads_as_its_zip(unpacked, tmp_path):
    screen = cw.load_ctrp(unpacked.parent)
    pd.testing.assert_frame_equal(screen.responses, cw.load_ctrp(tmp_path / "a.zip").responses)
    assert screen.source.checksums == {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in unpacked.iterdir()
    }


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("99\t1\t1\t0.5", "experiment_id 99 is not in the archive's meta tables"),
        ("1\t1\t0\t0.5", "no row has a response"),
        ("1\t1\tlow\t0.5", "invalid value 'low'"),
    ],
)
def test_a_damaged_member_is_named(unpacked, row, cause):
    header = "experiment_id\tmaster_cpd_id\tcpd_conc_umol\tcpd_avg_pv"
    (unpacked / POINTS).write_text(f"{header}\n{row}\n")
    with pytest.raises(cw.InputError, match=f"{POINTS}: .*{cause}"):
        cw.load_ctrp(unpacked)

"""A map that is dropped on the workbench becomes the plan of the case that comes with it."""

from playwright.sync_api import expect

from throat_maps import collection, features
from tree_cases import THROAT
from workbench_driver import PATIENCE_MS, served, settled


def test_a_map_is_taken_as_the_plan_and_credited(visit, tmp_path):
    (tmp_path / "yard.geojson").write_text(collection(features()), "utf-8")
    with served(tmp_path / "drafts") as server:
        page = visit(server.address)
        files = [tmp_path / "yard.geojson", THROAT / "throat-8.toml"]
        page.set_input_files("input[type=file]", files)
        expect(page.locator("body")).to_contain_text("© OpenStreetMap", timeout=PATIENCE_MS)
        settled(page)
        page.close()

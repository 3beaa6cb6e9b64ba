from playwright.sync_api import expect

from tests.workbench.hands import press, serious_faults


def test_an_arabic_manuscript_is_catalogued_and_found_by_its_copyists_other_name(sit_down, tabs):
    tabs.expected.append("422")
    page = sit_down("catalogue?of=person")
    page.get_by_role("link", name="New record").click()
    page.get_by_label("name", exact=True).fill("محمد بن مسعود الكاتب")
    page.get_by_label("other name", exact=True).fill("Ibn Masʿūd al-Kātib")
    press(page, "Save")

    page.get_by_role("link", name="Catalogue", exact=True).click()
    page.get_by_role("link", name="New record").click()
    page.get_by_label("shelfmark", exact=True).fill("عربي ١٢")
    for group in ("People", "Make-up", "Origin"):
        page.locator("summary", has_text=group).click()
    page.get_by_label("copyist", exact=True).press_sequentially("مسعود")
    page.get_by_label("copyist", exact=True).fill(
        page.locator("#names option").get_attribute("value")
    )
    page.get_by_label("number of folios").fill("about ninety")
    press(page, "Add: origin")
    page.get_by_label("date as written").fill("١٠٨٦ هـ")
    press(page, "Save")
    expect(page.locator(".field", has_text="number of folios")).to_contain_text("one whole number")
    assert serious_faults(page) == []
    page.get_by_label("number of folios").fill("٩٠")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("١٠٨٦ هـ 1675–1676")
    assert serious_faults(page) == []

    for query in ("Masud Katib", "copyist:mas'ud"):
        page.get_by_role("searchbox").fill(query)
        page.keyboard.press("Enter")
        expect(page.locator(".hits h2 a")).to_have_text(["عربي ١٢"])

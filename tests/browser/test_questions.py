"""Why late, what if and when can we promise, asked of one plan with reloads and other tabs in between."""

from playwright.sync_api import expect


def test_the_three_questions_outlive_reloads_and_a_promise_joins_the_plan(app):
    app.open("instance")
    app.press("Board line")
    app.go("Solve")
    app.set_search(seconds=1)
    app.press("Find the best schedules")
    app.sees("All options")
    app.press("Least changeover")
    app.press("Use this schedule")
    app.tab("What if?")
    app.pick("What if", "Shorter changeovers")
    app.fill("Shorter by (%)", 35)
    app.tab("Promise a date")
    app.fill("Name of the order", "Rush *1*")
    app.tab("What if?")
    app.press("Try it")
    app.page.reload()
    app.tab("What if?")
    app.sees("Make it the plan")
    expect(app.page.locator(".legendtext").filter(visible=True, has_text="35%")).to_have_count(1)
    app.press("Try it")
    app.sees("there already")

    app.tab("Promise a date")
    app.press("Find a date")
    app.sees("with every other order left as it is planned")
    app.press("Add to the plan")
    app.sees("Undo adding Rush *1*")
    app.page.reload()
    app.page.get_by_label("Find an order").fill("Rush *1*")
    expect(app.page.get_by_role("heading", name="Rush *1*")).to_be_visible()

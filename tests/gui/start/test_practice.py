"""Practice reactions, played in the window."""

from labopt.gui.start import practice
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS
from tests.gui.user import wait_until, words_in


def play_to_the_end(user):
    user.workspace.practice.timer.setInterval(0)
    user.click("Play to the end")
    wait_until(user.workspace.practice.reveal.isChecked)
    user.wait_for_best()
    return user.campaign.setup.space.rows([tuple(user.campaign.best().settings.values())])


def start_amination(user):
    def choose(dialog):
        user.fill("Reaction", "Amination")
        user.fill("Strategy", "Structure")
        assert "choices" in words_in(dialog)
        assert not dialog.ok.isEnabled()
        user.fill("Strategy", "Pooled")
        user.click("Start")

    user.expect(choose)
    user.click("Try a practice reaction")


def has_reflection(seed):
    campaign = simulation.start(REACTIONS["hydrolysis"], seed=seed)
    while not campaign.finished:
        simulation.fill_round(campaign)
        campaign.step()
        if any(move.made.kind == "reflect" for move in campaign.state.moves):
            return True
    return False


def test_the_structure_reflects_and_contracts_to_the_top_in_eight_rounds(user, monkeypatch):
    # In about one play of three, a leap lands so near the top that no reflection can win.
    seed = next(filter(has_reflection, range(5)))
    monkeypatch.setattr(practice.secrets, "randbelow", lambda _: seed)
    user.expect("Start")
    user.click("Try a practice reaction")
    assert "simulated" in words_in(user.window)
    assert user.campaign.path is None
    user.click("Fill in this round")
    assert not user.campaign.pending
    found, state = play_to_the_end(user), user.campaign.state
    assert user.campaign.finished
    assert "The true best is 83.0 %" in user.workspace.practice.text.whole_text
    reaction = REACTIONS["hydrolysis"]
    top = simulation.true_best(state.setup, reaction)[1]
    assert state.setup.strategy == "pooled"
    assert state.round <= 8
    assert {"reflect", "contract"} <= {move.made.kind for move in state.moves}
    pivot = state.setup.space.rows([state.stage.pivot])
    for settings in (found, pivot):
        assert reaction.true_yield(settings)[0] > top - 2 * reaction.noise_sd


def test_the_reaction_with_choices_gives_an_impurity_and_reveals_the_best_within_its_limit(user):
    start_amination(user)
    user.click("Fill in this round")
    assert {tuple(run.values) for run in user.campaign.runs} == {("Yield", "Arene")}
    user.click("Reveal the true surface")
    assert "best within the limit is 86.9 %" in user.workspace.practice.text.whole_text


def test_what_the_simulation_does_not_know_is_not_simulated(user):
    def add_a_ligand(_):
        user.fill("Choices", "RuPhos")
        user.on_stray_dialog = lambda question: question.reject()  # to plan the open runs again
        user.click("Store changes")

    start_amination(user)
    user.click("Reveal the true surface")
    user.expect(add_a_ligand)
    user.menu("Change setup…")
    bar = user.workspace.practice
    assert "knows nothing of what was added" in bar.text.whole_text
    assert not any(each.isEnabled() for each in (bar.fill, bar.play, bar.reveal))


def test_a_second_substrate_learns_from_the_first(user):
    start_amination(user)
    assert not user.workspace.practice.next_substrate.isVisible()
    user.click("Fill in this round")
    user.menu("Next round")
    first = user.campaign
    user.click("Next substrate")
    (source,) = user.campaign.state.sources
    assert (source.name, len(source.runs)) == (first.setup.name, 8)
    assert "second substrate" in user.window.windowTitle()
    assert not user.campaign.state.data
    user.click("Fill in this round")
    assert len(user.campaign.state.data) == 8
    user.click("Reveal the true surface")
    assert "best within the limit is 77.7 % at 111 °C" in user.workspace.practice.text.whole_text
    assert not user.workspace.practice.next_substrate.isVisible()

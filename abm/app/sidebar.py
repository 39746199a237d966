"""The sidebar: the scenario, Mesa's controls and the levers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara
from ipyvuetify.extra.file_input import FileInput
from mesa.visualization.solara_viz import ModelController
from mesa.visualization.utils import force_update, update_counter

from abm.app.session import Session
from abm.errors import InputError
from abm.scenario.fields import About
from abm.scenario.loading import MAX_SCENARIO_BYTES, load_scenario, load_upload, shipped_names
from abm.scenario.settings import Scenario

# The label of each lever, and a slider's top and step. Units and help come from the settings.
LEVERS: dict[str, dict[str, tuple[Any, ...]]] = {
    "Network tariff": {
        "network.volumetric_share": ("Per kWh", 1, 0.05),
        "network.time_of_use_share": ("Time of use", 1, 0.05),
        "network.peak_share": ("On the peak", 1, 0.05),
        "network.prosumer_fee_eur": ("Prosumer fee", 500, 10),
        "network.exit_fee_eur": ("Exit fee", 10_000, 250),
    },
    "Export and tax": {
        "export.net_metering_share": ("Net metering", 1, 0.05),
        "export.feed_in_tariff_eur_per_kwh": ("Feed-in tariff", 0.3, 0.01),
        "export.limit_kw_per_kwp": ("Feed-in limit", 1, 0.05),
        "tax.energy_eur_per_kwh": ("Energy tax", 0.3, 0.005),
    },
    "Support": {
        "support.pv_share": ("PV subsidy", 1, 0.05),
        "support.battery_share": ("Battery subsidy", 1, 0.05),
        "support.landlord_share": ("For landlords", 1, 0.05),
        "support.social_discount_share": ("Social tariff", 1, 0.05),
        "balcony.allowed": ("Balcony PV",),
    },
    "Neighbourhoods": {
        "p2p.enabled": ("Local markets",),
        "p2p.energy_tax_share": ("Tax on shared power", 1, 0.05),
        "community.batteries": ("Community batteries",),
        "community.shared_roofs": ("Shared roofs",),
        "microgrid.pooling": ("Pooled connections",),
        "microgrid.islanding": ("Islands",),
    },
}
_ABOUT: dict[str, About] = {key: about for key, _, about in Scenario().walk()}
Attempt = Callable[[Callable[[], object]], None]


@solara.component
def Sidebar(session: solara.Reactive[Session], attempt: Attempt) -> None:
    """`attempt` runs an action, and shows its message if the input was bad."""
    update_counter.get()
    run = session.value

    def start(scenario: Callable[[], Scenario]) -> None:
        attempt(lambda: session.set(Session(scenario(), previous=session.value)))

    def resized(source: str | Scenario, **more: Any) -> Scenario:
        return load_scenario(source, {"households": run.base.households, "seed": run.base.seed} | more)

    with solara.Column(gap="4px", classes=["sidebar"]):
        # Mesa's controls remember that a run has ended, so each run gets its own.
        controls = {
            "model_parameters": {"previous": run},
            "play_interval": 50,
            "render_interval": 1,
            "use_threads": False,
        }
        reactive = solara.use_memo(lambda: {key: solara.reactive(value) for key, value in controls.items()}, [run])
        ModelController(session, **reactive).key(str(id(run)))
        names = list(dict.fromkeys([*shipped_names(), run.base.name]))
        solara.Select(
            "Scenario",
            names,
            run.base.name,
            lambda name: start(lambda: resized(name)) if name != run.base.name else None,
            dense=True,
        )
        with solara.Row(gap="12px"):
            for key, label in (("households", "Households"), ("seed", "Seed")):
                solara.InputInt(
                    label,
                    getattr(run.base, key),
                    lambda value, key=key: start(lambda: resized(run.base, **{key: value})),
                    dense=True,
                )
        _Upload(start)
        when = f"A lever applies from {run.year + 1} on." if run.running else "The run has ended."
        solara.Text(f"{when} Reset applies all from the start.", classes=["quiet"])
        group, set_group = solara.use_state(0)
        with solara.v.ExpansionPanels(v_model=group, on_v_model=set_group, accordion=True, flat=True):
            for title, levers in LEVERS.items():
                with solara.v.ExpansionPanel():
                    solara.v.ExpansionPanelHeader(children=[title])
                    with solara.v.ExpansionPanelContent():
                        for key, look in levers.items():
                            _Lever(run, key, look, run.value(key), attempt)


@solara.component
def _Upload(start: Callable[[Callable[[], Scenario]], None]) -> None:
    files, set_files = solara.use_state(None)
    solara.Text("Or load a TOML file", classes=["quiet", "upload"])
    element = FileInput.element(multiple=False, accept=".toml", on_file_info=set_files)
    widget: Any = solara.use_ref(None)
    solara.use_effect(lambda: setattr(widget, "current", solara.get_widget(element)), [])

    def read() -> None:
        sent: list[dict[str, Any]] = widget.current.get_files() if files else []
        for file in sent:
            content = file["file_obj"].read() if file["size"] <= MAX_SCENARIO_BYTES else None
            widget.current.clear()  # before the answer shows, or it could wipe the next upload
            start(partial(_uploaded, file["name"], content))

    # The bytes arrive as further messages, so they are awaited on another thread.
    solara.lab.use_task(read, dependencies=[files], prefer_threaded=True)


def _uploaded(name: str, content: bytes | None) -> Scenario:
    if content is None:
        raise InputError(f"{name}: larger than the limit of {MAX_SCENARIO_BYTES / 1e6:g} MB.")
    return load_upload(name, content)


@solara.component
def _Lever(run: Session, key: str, look: tuple[Any, ...], value: Any, attempt: Attempt) -> None:
    about, (label, *scale) = _ABOUT[key], look
    refused, set_refused = solara.use_state(0)

    def move(new: Any) -> None:
        # A slider snaps to its steps when it is drawn, which is no wish of the user's.
        if new != value and not (scale and abs(new - value) < scale[1] / 2):
            attempt(lambda: run.change(key, new))
            set_refused(refused + (run.value(key) != new))  # a refused lever is drawn anew, where it was
            force_update()

    with solara.v.Html(tag="div", attributes={"title": f"{about.description} ({key})", "id": key.replace(".", "-")}):
        if scale:
            _Slider(label, value, about.unit, *scale, move).key(f"{key} {refused}")
        else:
            switch = solara.v.Switch(label=label, v_model=value, on_v_model=move, dense=True, hide_details=True)
            switch.key(f"{key} {refused}")


@solara.component
def _Slider(label: str, value: float, unit: str, top: float, step: float, move: Callable[[float], None]) -> None:
    with solara.Column(gap="0", classes=["lever"]):
        with solara.Row(justify="space-between"):
            solara.Text(label)
            solara.Text(f"{value:.0%}" if unit.startswith("share") else f"{value:,.5g} {unit}", classes=["amount"])
        slider = solara.v.Slider(value=value, min=0, max=max(top, value), step=step, dense=True, hide_details=True)
    solara.v.use_event(slider, "change", lambda _widget, _event, new: move(new))  # once let go, not while dragged

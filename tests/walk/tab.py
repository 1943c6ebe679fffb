"""A browser tab without a browser: it holds the page's components, and runs the server's callbacks on them.

Of the page's own scripts it copies only the passing on of the store "shown" to the views that are open.
"""

import json

OPEN_VIEWS = ("schedule", "map", "limits", "plans", "what-if", "forest", "export", "quality")
_MOST_CALLBACKS = 300


def _key(id):
    return id if isinstance(id, str) else json.dumps(id, sort_keys=True, separators=(",", ":"))


def _parsed(id):
    return json.loads(id) if id.startswith("{") else id


def _matches(pattern, id):
    if isinstance(pattern, str) or isinstance(id, str):
        return pattern == id
    return pattern.keys() == id.keys() and all(
        wanted in (["ALL"], id[name]) for name, wanted in pattern.items()
    )


def _is_wildcard(pattern):
    return isinstance(pattern, dict) and ["ALL"] in pattern.values()


def components(value):
    """The props of each component in a layout."""
    if isinstance(value, list):
        for item in value:
            yield from components(item)
    elif isinstance(value, dict) and {"type", "namespace", "props"} <= value.keys():
        yield value["props"]
        yield from components(value["props"].get("children"))


def _texts(value):
    if isinstance(value, list):
        return [text for item in value for text in _texts(item)]
    if isinstance(value, dict):
        return _texts(value["props"].get("children"))
    return [] if value is None else [str(value)]


class Tab:
    """`site.client` is the Flask client of the server that is running now."""

    def __init__(self, site, project=None):
        self.site = site
        self.props = {}
        self._callbacks = [one for one in self._get("/_dash-dependencies") if not one["clientside_function"]]
        self._due = {}
        self._add(self._get("/_dash-layout"))
        self.set("opening", data={"project": project})

    def _get(self, address):
        return self.site.client.get(address).json

    def _add(self, layout):
        self.props |= {_key(one["id"]): one for one in components(layout) if "id" in one}

    def __getitem__(self, id):
        return self.props[_key(id)]

    def __contains__(self, id):
        return _key(id) in self.props

    def ids(self, *names, **values):
        """The ids on the page that are dictionaries with these keys, and with these values."""
        found = (one["id"] for one in self.props.values() if isinstance(one["id"], dict))
        return [id for id in found if set(names) <= id.keys() and values.items() <= id.items()]

    def text(self, id):
        return " ".join(_texts(self[id].get("children")))

    @property
    def message(self):
        return "" if self["message"]["hide"] else self.text("message")

    def click(self, id):
        self.set(id, n_clicks=(self[id].get("n_clicks") or 0) + 1)

    def set(self, id, **values):
        """As the user or a script would, and wait for all that follows."""
        self._update(_key(id), values)
        for _ in range(_MOST_CALLBACKS):
            if not self._due:
                return
            number = next(iter(self._due))
            self._run(number, self._due.pop(number))
        raise AssertionError("the callbacks never settle")

    def _update(self, key, values, source=None):
        if key not in self.props:
            return
        props = self.props[key]
        for name, value in values.items():
            if name == "children":
                for old in components(props.get(name)):
                    self.props.pop(_key(old.get("id", "")), None)
                self._add(value)
            props[name] = _patched(props.get(name), value)
            for number, callback in enumerate(self._callbacks):
                inputs = (one for one in callback["inputs"] if one["property"] == name)
                if number != source and any(_matches(_parsed(one["id"]), props["id"]) for one in inputs):
                    self._due.setdefault(number, set()).add(f"{key}.{name}")
        if key == "shown":
            for view in OPEN_VIEWS:
                self._update(f"shown-in-{view}", values)

    def _filled(self, dependency, with_value=True):
        pattern, name = _parsed(dependency["id"]), dependency["property"]

        def entry(id):
            value = {"value": self.props.get(_key(id), {}).get(name)} if with_value else {}
            return {"id": id, "property": name, **value}

        if _is_wildcard(pattern):
            return [entry(one["id"]) for one in self.props.values() if _matches(pattern, one["id"])]
        return entry(pattern)

    def _outputs(self, callback):
        if callback["no_output"]:
            return []
        is_several = callback["output"].startswith("..")
        names = callback["output"][2:-2].split("...") if is_several else [callback["output"]]
        pairs = (name.replace("\\.", ".").rsplit(".", 1) for name in names)
        outputs = [self._filled({"id": id, "property": name}, with_value=False) for id, name in pairs]
        return outputs if is_several else outputs[0]

    def _run(self, number, changed):
        callback = self._callbacks[number]
        body = {
            "output": callback["output"],
            "outputs": self._outputs(callback),
            "inputs": [self._filled(one) for one in callback["inputs"]],
            "state": [self._filled(one) for one in callback["state"]],
            "changedPropIds": sorted(changed),
        }
        reply = self.site.client.post("/_dash-update-component", json=body)
        if self.site.log.error.called:
            error = self.site.log.error.call_args.kwargs["exc_info"]
            # The site may serve other tests yet.
            self.site.log.reset_mock()
            raise error
        assert reply.status_code in (200, 204), reply.text
        answer = reply.json if reply.status_code == 200 else {}
        for key, values in answer.get("sideUpdate", {}).items():
            self._update(_key(_parsed(key)), values)
        for key, values in answer.get("response", {}).items():
            self._update(_key(_parsed(key)), values, source=number)


def _patched(old, new):
    if not (isinstance(new, dict) and "__dash_patch_update" in new):
        return new
    for operation in new["operations"]:
        assert operation["operation"] == "Assign"
        *path, last = operation["location"]
        holder = old
        for step in path:
            holder = holder[step]
        holder[last] = operation["params"]["value"]
    return old

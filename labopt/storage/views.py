"""Views of a campaign file, for people with plain sqlite3. labopt does not read them."""

VIEWS = {
    "live_events": """
        SELECT * FROM events WHERE kind NOT IN ('Undone', 'Redone') AND change NOT IN (
            SELECT json_extract(body, '$.change') FROM events WHERE kind IN ('Undone', 'Redone')
            GROUP BY 1 HAVING sum(kind = 'Undone') > sum(kind = 'Redone'))""",
    # Each name that a factor, response, observation or choice has had, beside its name now.
    "names": """
        WITH RECURSIVE setups AS (
            SELECT id, body FROM live_events WHERE kind IN ('Created', 'SetupChanged')),
        parts AS (
            SELECT setups.id, kind.value AS kind, part.key AS place,
                json_extract(part.value, '$.name') AS name
            FROM setups, json_each('["factor", "response", "observation"]') AS kind,
                json_each(setups.body, '$.setup.' || kind.value) AS part),
        renamings AS (
            SELECT setups.id, parts.place, choice.key AS was, choice.value AS name
            FROM setups, json_each(setups.body, '$.renamed_choices') AS factor,
                json_each(factor.value) AS choice
            JOIN parts ON parts.id = setups.id AND parts.name = factor.key),
        choices AS (
            SELECT * FROM renamings UNION
            SELECT later.id, later.place, choices.was, later.name FROM choices
            JOIN renamings AS later ON later.place = choices.place
                AND later.was = choices.name AND later.id > choices.id)
        SELECT DISTINCT old.kind, old.place, old.name AS was, new.name
        FROM parts AS old JOIN parts AS new USING (kind, place)
        WHERE new.id = (SELECT max(id) FROM setups)
        UNION SELECT 'choice', place, was, name FROM (
            SELECT max(id), place, was, name FROM choices GROUP BY place, was)""",
    # The newest planned and as-run point of each run, with today's factors and choices.
    "points": """
        WITH stored AS (
            SELECT max(id), kind, json_extract(body, '$.run') AS run,
                json_extract(body, '$.point') AS point
            FROM live_events WHERE kind IN ('RunAdded', 'AsRunSet') GROUP BY run, kind),
        joined AS (
            SELECT place, so_far.value FROM live_events, json_each(body, '$.so_far') AS so_far
            JOIN names ON names.kind = 'factor' AND was = so_far.key
            WHERE live_events.kind = 'SetupChanged'),
        settings AS (
            SELECT run, kind, setting.key AS place, setting.value
            FROM stored, json_each(point) AS setting UNION ALL
            SELECT run, kind, place, value FROM stored JOIN joined
            ON place >= json_array_length(point))
        SELECT run, kind, json_group_array(value) AS point FROM (
            SELECT run, settings.kind, coalesce(name, value) AS value FROM settings
            LEFT JOIN names ON names.kind = 'choice'
                AND names.place = settings.place AND was = value
            ORDER BY run, settings.kind, settings.place)
        GROUP BY run, kind""",
    "results": """
        WITH latest AS (
            SELECT max(id), live_events.kind, body, json_extract(body, '$.run') AS run, name
            FROM live_events
            LEFT JOIN names ON names.kind = 'response' AND was = json_extract(body, '$.response')
            WHERE live_events.kind IN ('ValueRecorded', 'StatusSet')
            GROUP BY run, live_events.kind, name)
        SELECT added.run, added.point AS planned, slip.point AS as_run, result.name AS response,
            json_extract(result.body, '$.value') AS value,
            coalesce(json_extract(mark.body, '$.status'), 'valid') AS status
        FROM points AS added
        LEFT JOIN latest AS result ON result.run = added.run AND result.kind = 'ValueRecorded'
        LEFT JOIN latest AS mark ON mark.run = added.run AND mark.kind = 'StatusSet'
        LEFT JOIN points AS slip ON slip.run = added.run AND slip.kind = 'AsRunSet'
        WHERE added.kind = 'RunAdded' ORDER BY added.run""",
    "observations": """
        SELECT run, observation, value FROM (
            SELECT max(id), json_extract(body, '$.run') AS run, name AS observation,
                json_extract(body, '$.value') AS value
            FROM live_events
            JOIN names ON names.kind = 'observation' AND was = json_extract(body, '$.observation')
            WHERE live_events.kind = 'ObservationRecorded' GROUP BY run, name)
        WHERE value IS NOT NULL ORDER BY run""",
}

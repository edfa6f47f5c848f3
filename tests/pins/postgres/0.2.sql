CREATE TABLE public.budgets (
    counter text NOT NULL,
    window_ms bigint NOT NULL,
    committed bigint NOT NULL,
    exhausted bigint NOT NULL
);
CREATE TABLE public.chain (
    seq bigint NOT NULL,
    hash text NOT NULL
);
CREATE TABLE public.changes (
    uid text NOT NULL,
    generation bigint NOT NULL,
    kind text NOT NULL,
    namespace text NOT NULL,
    name text NOT NULL,
    time_ms bigint NOT NULL
);
CREATE TABLE public.checkpoints (
    seq bigint NOT NULL,
    pruned bigint NOT NULL,
    time_ms bigint NOT NULL,
    hash text NOT NULL,
    token text NOT NULL,
    posted bigint NOT NULL
);
CREATE TABLE public.facets (
    namespace text NOT NULL,
    agent text NOT NULL,
    verdict text NOT NULL,
    reason text NOT NULL,
    connector text NOT NULL,
    model text NOT NULL,
    first_seq bigint NOT NULL,
    last_seq bigint NOT NULL
);
CREATE TABLE public.hours (
    start_ms bigint NOT NULL,
    first_seq bigint NOT NULL,
    last_seq bigint NOT NULL
);
CREATE TABLE public.leases (
    id text NOT NULL,
    counter text NOT NULL,
    window_ms bigint NOT NULL,
    sequence bigint NOT NULL,
    granted bigint NOT NULL,
    spent bigint NOT NULL,
    expires_ms bigint NOT NULL
);
CREATE TABLE public.marks (
    namespace text NOT NULL,
    agent text NOT NULL,
    run text NOT NULL,
    mark text NOT NULL,
    time_ms bigint NOT NULL
);
CREATE TABLE public.migrations (
    step bigint NOT NULL
);
CREATE TABLE public.rate_hits (
    counter text NOT NULL,
    hit bigint NOT NULL,
    time_ms bigint NOT NULL
);
CREATE TABLE public.rates (
    counter text NOT NULL,
    taken bigint NOT NULL
);
CREATE TABLE public.records (
    seq bigint NOT NULL,
    time_ms bigint NOT NULL,
    namespace text NOT NULL,
    agent text NOT NULL,
    verdict text NOT NULL,
    reason text NOT NULL,
    connector text NOT NULL,
    model text NOT NULL,
    body text NOT NULL,
    hash text NOT NULL
);
CREATE TABLE public.run_records (
    seq bigint NOT NULL,
    run text NOT NULL
);
CREATE TABLE public.runs (
    namespace text NOT NULL,
    agent text NOT NULL,
    run text NOT NULL,
    pod text NOT NULL,
    last_seq bigint NOT NULL,
    started_ms bigint NOT NULL,
    last_ms bigint NOT NULL,
    requests bigint NOT NULL,
    denied bigint NOT NULL,
    errors bigint NOT NULL,
    input_tokens bigint NOT NULL,
    output_tokens bigint NOT NULL,
    cost bigint NOT NULL,
    unpriced bigint NOT NULL,
    outcome text NOT NULL,
    reason text NOT NULL
);
CREATE TABLE public.spools (
    id text NOT NULL,
    delivered bigint NOT NULL,
    time_ms bigint NOT NULL
);
CREATE TABLE public.totals (
    grain_ms bigint NOT NULL,
    start_ms bigint NOT NULL,
    namespace text NOT NULL,
    agent text NOT NULL,
    model text NOT NULL,
    requests bigint NOT NULL,
    denied bigint NOT NULL,
    input_tokens bigint NOT NULL,
    output_tokens bigint NOT NULL,
    cost bigint NOT NULL,
    unpriced bigint NOT NULL
);
CREATE TABLE public.trends (
    grain_ms bigint NOT NULL,
    start_ms bigint NOT NULL,
    namespace text NOT NULL,
    agent text NOT NULL,
    requests bigint NOT NULL,
    denied bigint NOT NULL,
    errors bigint NOT NULL,
    timed bigint NOT NULL,
    latency bigint NOT NULL,
    cost bigint NOT NULL
);
INSERT INTO public.budgets VALUES ('Policy/default/test/daily usd Total default/billing-agent', 0, 100100000, 0);
INSERT INTO public.chain VALUES (4, '41d935a288876ff60daf07b6d799430b8e622eb2a0369c4401425b6b5a2d0d1a');
INSERT INTO public.checkpoints VALUES (1, 0, 1798158270498, '225a93493c1429f6d00b226143d0ef4afb0c3bdf8e02e26b5389a2439a845664', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjEsImhhc2giOiIyMjVhOTM0OTNjMTQyOWY2ZDAwYjIyNjE0M2QwZWY0YWZiMGMzYmRmOGUwMmUyNmI1Mzg5YTI0MzlhODQ1NjY0IiwicHJ1bmVkIjpmYWxzZSwiaWF0IjoxNzk4MTU4MjcwfQ.u9wtXbQ0bIb3HsV_6Kg0Bz_bQvQkGFS9wvFMcy3f35bfugcjFuEfzUhKDWMRihMqqYFvxF6KXFZt-w-nA6kJsg', 0);
INSERT INTO public.checkpoints VALUES (1, 1, 1798158270601, '225a93493c1429f6d00b226143d0ef4afb0c3bdf8e02e26b5389a2439a845664', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjEsImhhc2giOiIyMjVhOTM0OTNjMTQyOWY2ZDAwYjIyNjE0M2QwZWY0YWZiMGMzYmRmOGUwMmUyNmI1Mzg5YTI0MzlhODQ1NjY0IiwicHJ1bmVkIjp0cnVlLCJpYXQiOjE3OTgxNTgyNzB9.AI48PAgh8Mqm9VRJNiGw3qnylBSuOxvRvXnd3Yu-kmlsCD26Rj79dxOIwqJDy4CR9_OuOc3ELOaGEpx-tvEBDA', 0);
INSERT INTO public.checkpoints VALUES (4, 0, 1798158271010, '41d935a288876ff60daf07b6d799430b8e622eb2a0369c4401425b6b5a2d0d1a', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjQsImhhc2giOiI0MWQ5MzVhMjg4ODc2ZmY2MGRhZjA3YjZkNzk5NDMwYjhlNjIyZWIyYTAzNjljNDQwMTQyNWI2YjVhMmQwZDFhIiwicHJ1bmVkIjpmYWxzZSwiaWF0IjoxNzk4MTU4MjcxfQ.7PjZz1Mms85UJmLkxkCh9_TG2al-oON3JHE1vpBJGD-08wwI_xubWVZ6WHMbfbdKW-lXAnVUPv9V-HMGWAS95w', 0);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'allowed', '', '', '', 2, 2);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'allowed', '', 'openai', 'my-model', 3, 3);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'denied', 'egress_denied', '', '', 4, 4);
INSERT INTO public.hours VALUES (1798156800000, 2, 4);
INSERT INTO public.leases VALUES ('local/09006de7f5934024857436b07ca5c629', 'Policy/default/test/daily usd Total default/billing-agent', 0, 2, 100100000, 100100000, 1798158330979);
INSERT INTO public.marks VALUES ('default', 'billing-agent', 'marked-run', 'untrusted', 1798158270677);
INSERT INTO public.migrations VALUES (1);
INSERT INTO public.migrations VALUES (2);
INSERT INTO public.records VALUES (2, 1798158270712, 'default', 'billing-agent', 'allowed', '', '', '', '{"time":"2026-12-25T00:24:30.7126935\u002B00:00","agent_id":"billing-agent","run_id":"marked-run","verdict":"allowed","policy":"marks","marks":["untrusted"],"matches":[{"policy":"marks","rule":"read","operation":"http.request","action":"mark","enforced":true}],"method":"GET","host":"marks.test","port":443,"path":"/read","status":200,"latency_ms":84.74,"trace_id":"aeb9776ed91905e9156e15a1b05abd0b","namespace":"default"}', 'd5acd232d692eeba530d47d7398460dcfe7f67ef14f965a52f874a1cf377b730');
INSERT INTO public.records VALUES (3, 1798158270858, 'default', 'billing-agent', 'allowed', '', 'openai', 'my-model', '{"time":"2026-12-25T00:24:30.8588282\u002B00:00","agent_id":"billing-agent","run_id":"7a24d48c10e7","verdict":"allowed","policy":"test","operation":"llm.request","model":"my-model","requested_model":"my-model","input_tokens":10,"output_tokens":1000,"usage":{"uncached_input":10,"cached_input":0,"cache_write_5m":0,"cache_write_1h":0,"output":1000,"reasoning":0,"is_estimate":false},"cost_usd":0.1001,"method":"POST","host":"api.openai.com","port":443,"path":"/v1/chat/completions","connector":"openai","status":200,"latency_ms":133.13,"trace_id":"642e37c7a1ce64faa8d332a76fc7e84a","protocol":"openai","namespace":"default"}', 'ff3e920d597d42257d9d01b2851058c19066a64bdd4ccf6c69627bfb6a987089');
INSERT INTO public.records VALUES (4, 1798158270871, 'default', 'billing-agent', 'denied', 'egress_denied', '', '', '{"time":"2026-12-25T00:24:30.8716599\u002B00:00","agent_id":"billing-agent","run_id":"7a24d48c10e7","verdict":"denied","reason":"egress_denied","message":"No Policy allows GET denied.test:443/.","method":"GET","host":"denied.test","port":443,"path":"/","status":403,"latency_ms":0.49,"trace_id":"e346dbc6d89096e51ef1c57688fe6b39","namespace":"default"}', '41d935a288876ff60daf07b6d799430b8e622eb2a0369c4401425b6b5a2d0d1a');
INSERT INTO public.run_records VALUES (2, 'marked-run');
INSERT INTO public.run_records VALUES (3, '7a24d48c10e7');
INSERT INTO public.run_records VALUES (4, '7a24d48c10e7');
INSERT INTO public.runs VALUES ('default', 'billing-agent', 'marked-run', '', 2, 1798158270628, 1798158270712, 1, 0, 0, 0, 0, 0, 0, 'ok', '');
INSERT INTO public.runs VALUES ('default', 'billing-agent', '7a24d48c10e7', '', 4, 1798158270725, 1798158270871, 2, 1, 0, 10, 1000, 100100000, 0, 'denied', 'egress_denied');
INSERT INTO public.spools VALUES ('local/bbce1159004d416bb315b8a852b1991b', 1, 1798158270456);
INSERT INTO public.spools VALUES ('local/3d6e703b03584b92882fee01765b50f8', 3, 1798158270916);
INSERT INTO public.totals VALUES (3600000, 1798156800000, 'default', 'billing-agent', 'my-model', 1, 0, 10, 1000, 100100000, 0);
INSERT INTO public.totals VALUES (86400000, 1798156800000, 'default', 'billing-agent', 'my-model', 1, 0, 10, 1000, 100100000, 0);
INSERT INTO public.totals VALUES (3600000, 1798156800000, 'default', 'billing-agent', '', 3, 2, 0, 0, 0, 0);
INSERT INTO public.totals VALUES (86400000, 1798156800000, 'default', 'billing-agent', '', 3, 2, 0, 0, 0, 0);
INSERT INTO public.trends VALUES (60000, 1798158240000, 'default', 'billing-agent', 4, 2, 0, 2, 217, 100100000);
INSERT INTO public.trends VALUES (3600000, 1798156800000, 'default', 'billing-agent', 4, 2, 0, 2, 217, 100100000);
ALTER TABLE ONLY public.budgets
    ADD CONSTRAINT budgets_pkey PRIMARY KEY (counter, window_ms);
ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (uid, generation);
ALTER TABLE ONLY public.checkpoints
    ADD CONSTRAINT checkpoints_pkey PRIMARY KEY (seq, pruned);
ALTER TABLE ONLY public.facets
    ADD CONSTRAINT facets_pkey PRIMARY KEY (namespace, agent, verdict, reason, connector, model);
ALTER TABLE ONLY public.hours
    ADD CONSTRAINT hours_pkey PRIMARY KEY (start_ms);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.marks
    ADD CONSTRAINT marks_pkey PRIMARY KEY (run, namespace, agent, mark);
ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (step);
ALTER TABLE ONLY public.rate_hits
    ADD CONSTRAINT rate_hits_pkey PRIMARY KEY (counter, hit);
ALTER TABLE ONLY public.rates
    ADD CONSTRAINT rates_pkey PRIMARY KEY (counter);
ALTER TABLE ONLY public.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.run_records
    ADD CONSTRAINT run_records_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (run, namespace, agent);
ALTER TABLE ONLY public.spools
    ADD CONSTRAINT spools_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.totals
    ADD CONSTRAINT totals_pkey PRIMARY KEY (grain_ms, start_ms, namespace, agent, model);
ALTER TABLE ONLY public.trends
    ADD CONSTRAINT trends_pkey PRIMARY KEY (grain_ms, start_ms, namespace, agent);
CREATE INDEX leases_by_counter ON public.leases USING btree (counter, window_ms, expires_ms);
CREATE INDEX records_by_agent ON public.records USING btree (agent, seq);
CREATE INDEX records_by_connector ON public.records USING btree (connector, seq) WHERE (connector <> ''::text);
CREATE INDEX records_by_model ON public.records USING btree (model, seq) WHERE (model <> ''::text);
CREATE INDEX records_by_namespace ON public.records USING btree (namespace, seq);
CREATE INDEX records_by_reason ON public.records USING btree (reason, seq) WHERE (reason <> ''::text);
CREATE INDEX records_by_verdict ON public.records USING btree (verdict, seq) WHERE (verdict <> 'allowed'::text);
CREATE INDEX run_records_by_run ON public.run_records USING btree (run, seq);
CREATE INDEX runs_by_agent ON public.runs USING btree (agent, last_seq);
CREATE INDEX runs_by_namespace ON public.runs USING btree (namespace, last_seq);
CREATE INDEX runs_by_seq ON public.runs USING btree (last_seq);

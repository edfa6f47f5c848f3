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

INSERT INTO public.budgets VALUES ('Policy/default/test/daily usd Total default/billing-agent', 0, 100100000, 0);

INSERT INTO public.chain VALUES (7, 'eac4a8d1a5904a819de533f9d2ebc04369447ab2ef773f6fa77918e70fb44761');

INSERT INTO public.checkpoints VALUES (1, 0, 1798113632474, 'cb4173460f9f851e9e2a17eda8ec0111aa61feadc74e239936c7125415679ee5', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjEsImhhc2giOiJjYjQxNzM0NjBmOWY4NTFlOWUyYTE3ZWRhOGVjMDExMWFhNjFmZWFkYzc0ZTIzOTkzNmM3MTI1NDE1Njc5ZWU1IiwicHJ1bmVkIjpmYWxzZSwiaWF0IjoxNzk4MTEzNjMyfQ.gXnsyBgF7MLHBeiDO5qqaMG07DkKRJoX3ZaeesrIF04PKoqN_v58crLqkocGUBuSArDz_n-JMNZWCUdXg1g0wQ', 0);
INSERT INTO public.checkpoints VALUES (1, 1, 1798113632710, 'cb4173460f9f851e9e2a17eda8ec0111aa61feadc74e239936c7125415679ee5', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjEsImhhc2giOiJjYjQxNzM0NjBmOWY4NTFlOWUyYTE3ZWRhOGVjMDExMWFhNjFmZWFkYzc0ZTIzOTkzNmM3MTI1NDE1Njc5ZWU1IiwicHJ1bmVkIjp0cnVlLCJpYXQiOjE3OTgxMTM2MzJ9.vEkR0h-aHEnkUkdjnJBWO6nqxajazZibXPQ5xIRp_kUmCDBJESP3rum2iNw5iKXGPce3q0JxuHa1N64t8atNtw', 0);
INSERT INTO public.checkpoints VALUES (7, 0, 1798113635861, 'eac4a8d1a5904a819de533f9d2ebc04369447ab2ef773f6fa77918e70fb44761', 'eyJhbGciOiJFUzI1NiIsInR5cCI6InJlaW4tY2hlY2twb2ludCtqd3QifQ.eyJzZXEiOjcsImhhc2giOiJlYWM0YThkMWE1OTA0YTgxOWRlNTMzZjlkMmViYzA0MzY5NDQ3YWIyZWY3NzNmNmZhNzc5MThlNzBmYjQ0NzYxIiwicHJ1bmVkIjpmYWxzZSwiaWF0IjoxNzk4MTEzNjM1fQ.GURYFUk44b02ARc3ShQjtH7ml4fELdl86HGpMsufaABIBMSx_GZIZL7tp3WaBFeRYLri_UTJ_NEDi73cIhc0fg', 0);

INSERT INTO public.facets VALUES ('default', 'billing-agent', 'allowed', '', 'openai', 'my-model', 2, 2);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'denied', 'egress_denied', '', '', 3, 3);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'changed', '', '', '', 4, 4);
INSERT INTO public.facets VALUES ('default', 'billing-agent', 'allowed', '', '', '', 5, 5);
INSERT INTO public.facets VALUES ('default', 'stopped-agent', 'changed', '', '', '', 6, 6);
INSERT INTO public.facets VALUES ('default', '', 'changed', '', '', '', 7, 7);

INSERT INTO public.hours VALUES (1798113600000, 2, 7);

INSERT INTO public.leases VALUES ('local/289d36cf876b4cc19ca3c70633f9959d', 'Policy/default/test/daily usd Total default/billing-agent', 0, 3, 100100000, 100100000, 1798113695827);

INSERT INTO public.migrations VALUES (1);

INSERT INTO public.records VALUES (2, 1798113633024, 'default', 'billing-agent', 'allowed', '', 'openai', 'my-model', '{"time":"2026-12-24T12:00:33.0241434\u002B00:00","agent_id":"billing-agent","verdict":"allowed","policy":"test","operation":"llm.request","model":"my-model","requested_model":"my-model","input_tokens":10,"output_tokens":1000,"usage":{"uncached_input":10,"cached_input":0,"cache_write_5m":0,"cache_write_1h":0,"output":1000,"reasoning":0,"is_estimate":false},"cost_usd":0.1001,"method":"POST","host":"api.openai.com","port":443,"path":"/v1/chat/completions","connector":"openai","status":200,"latency_ms":278.15,"trace_id":"e52770ae6fbb25d42a61fcdc81114717","protocol":"openai","namespace":"default"}', 'ca55236fea0f26e245db5d5389eb09d7c0af14f4246a85d1e8800f8b9e1658f9');
INSERT INTO public.records VALUES (3, 1798113633059, 'default', 'billing-agent', 'denied', 'egress_denied', '', '', '{"time":"2026-12-24T12:00:33.0591785\u002B00:00","agent_id":"billing-agent","verdict":"denied","reason":"egress_denied","method":"GET","host":"denied.test","port":443,"path":"/","status":403,"latency_ms":0.66,"trace_id":"8d68e5e3c25a7c0fc8c075cf7337d81d","namespace":"default"}', 'df93202b9c7140e5e47f1533dcf69e04df9a87acf41b351f43d3e2f799c56b57');
INSERT INTO public.records VALUES (4, 1798113633672, 'default', 'billing-agent', 'changed', '', '', '', '{"time":"2026-12-24T12:00:33.6723464+00:00","namespace":"default","agent_id":"billing-agent","verdict":"changed","operation":"approval.approve","resource":"Approval/billing-agent-5a32f59092","user":"root","message":"http.request at api.test. Once."}', 'c2fc41d0f64ab170dd47648d1916b2d2f703da7a7effbab9314b715fba6ee66e');
INSERT INTO public.records VALUES (5, 1798113633865, 'default', 'billing-agent', 'allowed', '', '', '', '{"time":"2026-12-24T12:00:33.8650744\u002B00:00","agent_id":"billing-agent","verdict":"allowed","policy":"payments","rule":"ask","matches":[{"policy":"payments","rule":"ask","operation":"http.request","action":"require_approval","enforced":true}],"method":"POST","host":"api.test","port":443,"path":"/pay","approval":"billing-agent-5a32f59092","approver":"root","status":200,"latency_ms":766.37,"trace_id":"a0caffb319caeddb1c5b80d4cab2919d","namespace":"default"}', '80f98245d89d7c468f63a46b0ae81a7d47d5b73bc48f65a91a172e36f618e0cb');
INSERT INTO public.records VALUES (6, 1798113634612, 'default', 'stopped-agent', 'changed', '', '', '', '{"time":"2026-12-24T12:00:34.6121186+00:00","namespace":"default","agent_id":"stopped-agent","verdict":"changed","operation":"agent.block","resource":"Agent/stopped-agent","user":"root","message":"Refund loop"}', '45b561e6590fdaf69d4bdcae3b37ab5803614c28a3b23f5b21fb8f7d89ec4af2');
INSERT INTO public.records VALUES (7, 1798113635642, 'default', '', 'changed', '', '', '', '{"time":"2026-12-24T12:00:35.6424316+00:00","namespace":"default","verdict":"changed","operation":"policy.block","resource":"Policy/rein-block-connector-stripe","user":"root","message":"stripe: Incident 41"}', 'eac4a8d1a5904a819de533f9d2ebc04369447ab2ef773f6fa77918e70fb44761');

INSERT INTO public.spools VALUES ('local/c39c02ff4008405fbd33ec71796efb15', 1, 1798113632317);
INSERT INTO public.spools VALUES ('local/008f9c6c00284d92b563565440c7291e', 3, 1798113633922);

INSERT INTO public.totals VALUES (3600000, 1798113600000, 'default', 'billing-agent', 'my-model', 1, 0, 10, 1000, 100100000, 0);
INSERT INTO public.totals VALUES (86400000, 1798070400000, 'default', 'billing-agent', 'my-model', 1, 0, 10, 1000, 100100000, 0);
INSERT INTO public.totals VALUES (3600000, 1798113600000, 'default', 'billing-agent', '', 3, 2, 0, 0, 0, 0);
INSERT INTO public.totals VALUES (86400000, 1798070400000, 'default', 'billing-agent', '', 3, 2, 0, 0, 0, 0);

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

ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (step);

ALTER TABLE ONLY public.rate_hits
    ADD CONSTRAINT rate_hits_pkey PRIMARY KEY (counter, hit);

ALTER TABLE ONLY public.rates
    ADD CONSTRAINT rates_pkey PRIMARY KEY (counter);

ALTER TABLE ONLY public.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (seq);

ALTER TABLE ONLY public.spools
    ADD CONSTRAINT spools_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.totals
    ADD CONSTRAINT totals_pkey PRIMARY KEY (grain_ms, start_ms, namespace, agent, model);

CREATE INDEX leases_by_counter ON public.leases USING btree (counter, window_ms, expires_ms);

CREATE INDEX records_by_agent ON public.records USING btree (agent, seq);

CREATE INDEX records_by_connector ON public.records USING btree (connector, seq) WHERE (connector <> ''::text);

CREATE INDEX records_by_model ON public.records USING btree (model, seq) WHERE (model <> ''::text);

CREATE INDEX records_by_namespace ON public.records USING btree (namespace, seq);

CREATE INDEX records_by_reason ON public.records USING btree (reason, seq) WHERE (reason <> ''::text);

CREATE INDEX records_by_verdict ON public.records USING btree (verdict, seq) WHERE (verdict <> 'allowed'::text);


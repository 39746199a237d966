<!-- The scenario, its numbers and the levers. -->
<template>
  <aside class="sidebar">
    <h1>gridspiral</h1>
    <gs-select
      label="Scenario" :value="controls.scenario.key" :choices="controls.scenario.choices"
      :choose="(key) => act('choose_scenario', { key })"
    ></gs-select>
    <p class="description" v-text="controls.scenario.description"></p>
    <div class="numbers">
      <gs-number v-for="number in controls.numbers" :key="number.key" :number="number" :act="act"></gs-number>
    </div>
    <button class="link upload" @click="$refs.file.click()">Load a scenario file…</button>
    <input ref="file" type="file" accept=".toml" hidden @change="load" />

    <div class="levers-head">
      <h2>Levers</h2>
      <button v-if="levers.any_moved" class="link" @click="act('clear')">Clear all</button>
    </div>
    <p v-if="levers.from_year" class="quiet when">A move applies from {{ levers.from_year }}, unforeseen.</p>
    <p v-else class="quiet when">The run has ended. To move a lever, slide back to an earlier year or raise the last year.</p>
    <details v-for="(group, place) in levers.groups" :key="group.title" :open="place === 0">
      <summary>
        <span v-text="group.title"></span>
        <span v-if="moved(group)" class="count" v-text="moved(group) + ' moved'"></span>
      </summary>
      <gs-lever v-for="lever in group.levers" :key="lever.key" :lever="lever" :disabled="!levers.from_year" :act="act"></gs-lever>
    </details>
  </aside>
</template>

<script>
module.exports = {
  props: ["controls", "act"],
  computed: {
    levers() {
      return this.controls.levers;
    },
  },
  methods: {
    moved(group) {
      return group.levers.filter((lever) => lever.moved).length;
    },
    load(event) {
      const file = event.target.files[0];
      // One byte beyond the limit is enough for the session to refuse it.
      if (file) this.act("load_file", { name: file.name }, file.slice(0, this.controls.scenario.most_bytes + 1));
      event.target.value = "";
    },
  },
};
</script>

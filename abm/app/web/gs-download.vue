<!-- The ways to take a run along. -->
<template>
  <div class="downloads">
    <div class="card">
      <h3>Report and tables</h3>
      <p>The report, and every table of the years simulated so far, as a zip file. The pinned run is not in it.</p>
      <button class="strong" @click="act('download', { kind: 'results' })">Download the results</button>
      <span v-if="controls.downloads.includes('results')" class="spinner"></span>
    </div>
    <div class="card">
      <h3>Scenario file</h3>
      <p>Every setting of the run up to {{ controls.time.end }}, with each move of a lever as a policy. Load it here again, or run it:</p>
      <pre>python run.py run scenario.toml</pre>
      <button class="strong" @click="act('download', { kind: 'scenario' })">Download the scenario</button>
      <span v-if="controls.downloads.includes('scenario')" class="spinner"></span>
    </div>
    <div class="card">
      <h3>Link</h3>
      <p>The page's address holds the scenario, size, seed, levers and pin. Whoever can reach this server gets the same run from it.</p>
      <textarea readonly rows="7" aria-label="Link" :value="link" @focus="$event.target.select()"></textarea>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["controls", "act"],
  computed: {
    link() {
      return location.origin + location.pathname + "?" + this.controls.address;
    },
  },
};
</script>

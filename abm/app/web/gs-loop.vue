<!-- The revenue curve, beside what it says. -->
<template>
  <div class="loop-parts" :data-tracing="String(!!loop.progress)">
    <gs-chart v-if="loop.curve" :chart="loop.curve"></gs-chart>
    <div v-else-if="loop.progress" class="card chart awaited quiet">The curve appears here after the first three runs.</div>
    <div class="card reading">
      <div v-if="loop.progress" class="tracing" role="status">
        <p><span class="spinner"></span> <b v-text="loop.progress.text"></b></p>
        <progress :value="loop.progress.share" aria-label="Runs done"></progress>
        <p class="quiet">You can go on meanwhile, on any tab.</p>
      </div>
      <p v-if="loop.problem" class="message problem" role="alert" v-text="'The curve could not be traced. ' + loop.problem"></p>
      <p v-for="(finding, place) in loop.findings" :key="place" :class="{ verdict: !place }">
        <b v-text="finding.headline"></b> <span v-text="finding.detail"></span>
      </p>
      <p v-if="loop.pinned_verdict" class="then" v-text="'Pinned run. ' + loop.pinned_verdict"></p>
      <p v-if="loop.curve || loop.progress" class="quiet" v-text="loop.sample"></p>
      <details :open="!loop.findings.length">
        <summary>How to read the curve</summary>
        <p v-text="loop.method"></p>
      </details>
    </div>
  </div>
</template>

<script>
module.exports = { props: ["loop"] };
</script>

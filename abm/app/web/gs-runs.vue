<!-- Which run the figures below are of, and which one is pinned. -->
<template>
  <div class="runs">
    <div v-for="run in runs" :key="run.kind" :class="['run', run.kind]">
      <i class="stroke"></i>
      <p>
        <b v-text="(run.kind === 'pinned' ? 'Pinned: ' : '') + run.title"></b>
        <span class="quiet" v-text="run.facts"></span>
        <span v-for="move in run.moves" :key="move" class="chip" v-text="move"></span>
      </p>
      <button v-if="run.kind === 'pinned'" class="small" @click="act('unpin')">Unpin</button>
      <button v-else class="small" title="Keep this run as dotted lines, to compare later runs with" @click="act('pin')">Pin this run</button>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["shown", "pin", "act"],
  computed: {
    runs() {
      return [{ ...this.shown, kind: "shown" }, ...(this.pin ? [{ ...this.pin, kind: "pinned" }] : [])];
    },
  },
};
</script>

<!-- A menu. It shows a choice until the session has answered, and from then on the session's value. -->
<template>
  <label class="field">
    <span v-text="label"></span>
    <select v-model="shown">
      <option v-for="choice in choices" :key="choice.key" :value="choice.key" v-text="choice.title"></option>
    </select>
  </label>
</template>

<script>
module.exports = {
  props: ["label", "value", "choices", "choose"],
  data() {
    return { draft: null, turn: 0 };
  },
  computed: {
    shown: {
      get() {
        return this.draft === null ? this.value : this.draft;
      },
      async set(key) {
        const turn = ++this.turn;
        this.draft = key;
        await this.choose(key);
        if (turn === this.turn) this.draft = null;
      },
    },
  },
};
</script>

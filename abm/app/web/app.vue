<!-- The page's frame, and the one way by which actions reach the session. -->
<template>
  <div v-if="controls" class="gs" :data-waiting="String(waiting)" :data-busy="String(waiting || !!controls.busy)">
    <gs-symbols></gs-symbols>
    <gs-sidebar :controls="controls" :act="act"></gs-sidebar>
    <main>
      <header class="top">
        <gs-timeline :time="controls.time" :act="act"></gs-timeline>
        <nav role="tablist" aria-label="Views" @keydown.left.prevent="turn(-1)" @keydown.right.prevent="turn(1)">
          <button
            v-for="each in controls.tabs" :key="each.key" ref="tabs" role="tab"
            :aria-selected="String(each.key === controls.tab)" :tabindex="each.key === controls.tab ? 0 : -1"
            @click="act('open_tab', { tab: each.key })" v-text="each.label"
          ></button>
          <span class="busy" role="status">
            <template v-if="controls.busy">
              <b v-if="tab && tab.year && tab.year !== controls.time.year">Showing {{ tab.year }}.</b>
              <span class="spinner"></span><span class="doing" v-text="controls.busy + '…'"></span>
              <button class="link" @click="act('stop')">Stop</button>
            </template>
          </span>
        </nav>
        <div v-if="controls.problem" class="message problem" role="alert">
          <span v-text="controls.problem"></span><button class="link" @click="act('dismiss')">Dismiss</button>
        </div>
        <div v-if="controls.notice" class="message notice" role="status">
          <span v-text="controls.notice"></span><button class="link" @click="act('dismiss')">Dismiss</button>
        </div>
      </header>
      <div v-for="warning in controls.warnings" :key="warning" class="message caution" v-text="warning"></div>
      <gs-start v-if="tab && tab.key === 'start'" :questions="tab.questions" :act="act"></gs-start>
      <section v-else-if="tab" role="tabpanel" :class="['tab', tab.key, { outdated: controls.outdated }]" :data-year="tab.year">
        <gs-runs :shown="controls.shown" :pin="controls.pin" :act="act"></gs-runs>
        <div v-if="tab.fault" class="message problem" role="alert" v-text="tab.fault"></div>
        <gs-download v-else-if="tab.key === 'download'" :controls="controls" :act="act"></gs-download>
        <gs-tab v-else :key="tab.key" :tab="tab" :controls="controls" :act="act"></gs-tab>
      </section>
    </main>
  </div>
</template>

<script>
module.exports = {
  data() {
    return { serial: 0 };
  },
  created() {
    this.queue = Promise.resolve();
    this.unanswered = [];
    this.serial = this.controls ? this.controls.handled : 0;
  },
  computed: {
    controls() {
      return Object.freeze(JSON.parse(this.controls_json));
    },
    tab() {
      return Object.freeze(JSON.parse(this.tab_json));
    },
    waiting() {
      return this.controls.handled < this.serial;
    },
  },
  watch: {
    controls(now) {
      // A first visit keeps its bare address, until there is something to bring back.
      if (now.handled && location.search !== "?" + now.address) {
        history.replaceState(history.state, "", "?" + now.address);
      }
      this.unanswered.filter((each) => each.serial <= now.handled).forEach((each) => each.resolve());
      this.unanswered = this.unanswered.filter((each) => each.serial > now.handled);
    },
  },
  methods: {
    // Actions leave in the order in which they were made, also when one has to wait for its file to be read.
    // The promise is kept once the screen shows the session's answer.
    act(action, given = {}, file = null) {
      const serial = ++this.serial;
      this.queue = this.queue.then(async () => {
        const message = { action, given, serial };
        if (!file) {
          return this.submit(message);
        }
        try {
          this.submit(message, [await file.arrayBuffer()]);
        } catch (error) {
          this.submit({ action: "fail_to_read", given, serial });
        }
      });
      return new Promise((resolve) => this.unanswered.push({ serial, resolve }));
    },
    turn(by) {
      const tabs = this.$refs.tabs;
      const next = tabs[(tabs.indexOf(document.activeElement) + by + tabs.length) % tabs.length];
      next.focus();
      next.click();
    },
    jupyter_save(name, buffers) {
      const link = document.createElement("a");
      link.download = name;
      link.href = URL.createObjectURL(new Blob(buffers));
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    },
  },
};
</script>
